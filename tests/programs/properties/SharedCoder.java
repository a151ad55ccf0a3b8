import java.nio.charset.CharsetEncoder;
import java.nio.charset.StandardCharsets;

final class SharedCoder {
  private SharedCoder() {}

  static void passing() throws Exception {
    CharsetEncoder encoder = StandardCharsets.UTF_8.newEncoder();
    Kit.locked(encoder, () -> encoder.canEncode('a'), () -> encoder.reset());
  }

  static void failing() throws Exception {
    CharsetEncoder encoder = StandardCharsets.UTF_8.newEncoder();
    Kit.race(() -> encoder.canEncode('a'), () -> encoder.reset()); // unordered
  }
}
