import java.util.StringTokenizer;

final class SharedScanner {
  private SharedScanner() {}

  static void passing() throws Exception {
    StringTokenizer words = new StringTokenizer("a b c d");
    Kit.locked(words, () -> words.nextToken(), () -> words.nextToken());
  }

  static void failing() throws Exception {
    StringTokenizer words = new StringTokenizer("a b c d");
    Kit.race(() -> words.nextToken(), () -> words.nextToken()); // unordered
  }
}
