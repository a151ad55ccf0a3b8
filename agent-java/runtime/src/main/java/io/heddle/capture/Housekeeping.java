package io.heddle.capture;

import jdk.internal.loader.ClassLoaders;

/** The calls that Rust makes into the runtime, and the way by which lambdas reach the rewriter. */
public final class Housekeeping {
  private Housekeeping() {}

  private static final String[] SCHEDULING = {
    "ConcurrentHashMap$KeySetView",
    "Executors$RunnableAdapter",
    "ForkJoinPool$WorkQueue",
    "ForkJoinTask$AdaptedRunnableAction",
    "ForkJoinTask$RunnableExecuteAction",
    "FutureTask",
    "ScheduledThreadPoolExecutor$ScheduledFutureTask",
    "ThreadLocalRandom",
    "ThreadPoolExecutor$Worker",
    "TimeUnit",
    "locks.AbstractQueuedSynchronizer$ConditionNode",
    "locks.AbstractQueuedSynchronizer$ExclusiveNode",
    "locks.LockSupport",
  };

  private static final String[] HANDLES = {"Booleans", "Ints", "Longs", "References"};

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

  /**
   * Has the JDK generate anew a lambda's class that it has found, without probes, in an archive.
   */
  public static Class<?> unlessRewritable(Class<?> archived) {
    return archived == null || archived.getClassLoader() == null ? archived : null;
  }

  /**
   * Before JDK 24 a virtual thread parks and unparks others in its carrier's name, and the classes
   * that load meanwhile are not shown to agents. So they are loaded first.
   */
  public static void expectVirtualThreads() {
    for (String name : SCHEDULING) {
      load("java.util.concurrent.".concat(name));
    }
    for (String type : HANDLES) {
      load("java.lang.invoke.VarHandle".concat(type).concat("$FieldInstanceReadWrite"));
    }
  }

  private static void load(String name) {
    try {
      Class.forName(name, false, null);
    } catch (Throwable e) {
      // Not in this JDK. A class that does load unseen is listed in the report.
      return;
    }
  }

  static void resolve(ClassLoader loader, String name) throws ClassNotFoundException {
    Class.forName(name, false, loader);
  }

  static ClassLoader applicationLoader() {
    return ClassLoaders.appClassLoader();
  }

  static int losses() {
    return Context.losses;
  }
}
