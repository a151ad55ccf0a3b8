package bench.probes;

/** The yardstick. {@code -Dbench.jni} names the library. */
final class Jni {
  static {
    System.load(System.getProperty("bench.jni"));
  }

  private Jni() {}

  static native void empty();
}
