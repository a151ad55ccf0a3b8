import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;

final class MarkBeforeReset {
  private MarkBeforeReset() {}

  static void passing() throws Exception {
    InputStream bytes = new ByteArrayInputStream(new byte[2]);
    bytes.reset();
    InputStream buffered = new BufferedInputStream(bytes);
    buffered.mark(1);
    buffered.read();
    buffered.reset();
  }

  static void failing() {
    Reader reader = new BufferedReader(new StringReader("a"));
    Kit.refused(() -> reader.reset()); // violation
  }
}
