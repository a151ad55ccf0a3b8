/** Prints all that a program could notice of an agent. */
public final class Main {
  public static void main(String[] args) throws Exception {
    Formats.run();
    Languages.run();
    Loaders.run();
    Introspection.run();
  }
}
