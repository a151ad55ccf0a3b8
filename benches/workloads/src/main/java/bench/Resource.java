package bench;

/** What {@code specs/resource.toml} watches. */
final class Resource {
  long uses;

  void use() {
    uses++;
  }

  void use(Runnable meanwhile) {
    uses++;
    meanwhile.run();
  }
}
