package io.heddle.capture;

import java.lang.ref.WeakReference;

/** The calls that Rust makes into the runtime, and the way by which lambdas reach the rewriter. */
public final class Housekeeping {
  private Housekeeping() {}

  private static final int GARBAGE_BYTES = 1 << 16;

  /** Keeps the JIT compiler from seeing that the garbage is never used. */
  static volatile byte[] garbage;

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

  static void sweep(boolean thorough) {
    Shadows.sweep(thorough);
  }

  static int losses() {
    return Context.losses;
  }

  static int usedHeapMebibytes() {
    Runtime runtime = Runtime.getRuntime();
    return (int) (runtime.totalMemory() - runtime.freeMemory() >> 20);
  }

  static int maxHeapMebibytes() {
    return (int) Math.min(Runtime.getRuntime().maxMemory() >> 20, Integer.MAX_VALUE);
  }

  /**
   * Makes garbage until the JVM collects. There is no way to ask for a young collection, and a full
   * one would stop a large heap for seconds.
   */
  static void provokeCollection() {
    WeakReference<Object> canary = new WeakReference<>(new Object());
    long left = Runtime.getRuntime().totalMemory();
    for (; left > 0 && !canary.refersTo(null); left -= GARBAGE_BYTES) {
      garbage = new byte[GARBAGE_BYTES];
    }
    garbage = null;
  }
}
