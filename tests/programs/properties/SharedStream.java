import java.io.DataOutputStream;
import java.io.OutputStream;

final class SharedStream {
  private SharedStream() {}

  static void passing() throws Exception {
    DataOutputStream out = new DataOutputStream(OutputStream.nullOutputStream());
    Kit.locked(out, () -> out.writeInt(1), () -> out.writeLong(2));
  }

  static void failing() throws Exception {
    DataOutputStream out = new DataOutputStream(OutputStream.nullOutputStream());
    Kit.race(() -> out.writeInt(1), () -> out.writeLong(2)); // unordered
  }
}
