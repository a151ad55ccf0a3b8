package io.heddle.capture;

/** The calls that Rust makes into the runtime, and the way by which lambdas reach the rewriter. */
public final class Housekeeping {
  private Housekeeping() {}

  /** Lambdas' classes are hidden from the class file load hook, so they come this way. */
  public static byte[] lambda(byte[] bytes) {
    try {
      byte[] rewritten = Native.rewriteLambda(bytes);
      return rewritten != null ? rewritten : bytes;
    } catch (Throwable e) {
      Context.losses++;
      return bytes;
    }
  }

  static void resolve(ClassLoader loader, String name) throws ClassNotFoundException {
    Class.forName(name, false, loader);
  }

  static int losses() {
    return Context.losses;
  }
}
