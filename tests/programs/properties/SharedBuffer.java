import java.nio.ByteBuffer;

final class SharedBuffer {
  private SharedBuffer() {}

  static void passing() throws Exception {
    ByteBuffer buffer = ByteBuffer.allocate(16);
    Kit.locked(buffer, () -> buffer.putInt(1), () -> buffer.get());
    Kit.race(() -> buffer.put(0, (byte) 1), () -> buffer.getInt(8));
  }

  static void failing() throws Exception {
    ByteBuffer buffer = ByteBuffer.allocate(16);
    Kit.race(() -> buffer.putInt(1), () -> buffer.get()); // unordered
  }
}
