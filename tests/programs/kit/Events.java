package kit;

/** The calls that {@code order.toml} watches. */
final class Events {
  private Events() {}

  static void a(String caseName) {}

  static void b(String caseName) {}
}
