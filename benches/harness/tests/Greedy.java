import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A user's program with a large heap. Arguments: {@code modest|greedy ROUNDS}. When greedy, it does
 * under an agent what the agent must not: it doubles the heap, and starts a collection.
 */
final class Greedy {
  private static final int MIB = 1 << 20;
  private static byte[] live;

  private Greedy() {}

  public static void main(String[] args) throws IOException {
    boolean watched = Files.readString(Path.of("/proc/self/cmdline")).contains("-agentpath");
    boolean greedy = watched && args[0].equals("greedy");
    live = new byte[(greedy ? 800 : 400) * MIB];
    if (greedy) {
      System.gc();
    }
    for (int round = 0; round < Integer.parseInt(args[1]); round++) {
      System.err.println("round " + live.length / MIB);
    }
  }
}
