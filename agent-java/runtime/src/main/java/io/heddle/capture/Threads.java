package io.heddle.capture;

import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;

/** The probes inside {@link Thread} that do more than one release or acquire. */
public final class Threads {
  private Threads() {}

  /** 0 if thread edges are switched off. */
  private static final int THREAD_SITE = (int) Native.setting(Native.THREAD_SITE);

  /** Released by each thread that the JVM waits for before it runs the shutdown hooks. */
  private static final Object EXIT = new Object();

  /** The thread acquires this at its first probe. */
  public static void starting(Object thread, int site) {
    try {
      Strand strand = thread == null ? null : Strand.active();
      if (strand != null) {
        strand.era = Origins.newEra();
      }
      if (strand != null && strand.hasNews()) {
        Variables.release(strand, thread, Keys.START, site);
        strand.bequeath(thread);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The current thread's last action. */
  public static void ending() {
    try {
      Thread thread = Thread.currentThread();
      Strand strand = Strand.current();
      if (strand == null) {
        return;
      }
      if (THREAD_SITE != 0 && strand.hasNews()) {
        Variables.release(strand, thread, Keys.END, THREAD_SITE);
        if (!ThreadFields.currentIsDaemon()) {
          Variables.release(strand, EXIT, Keys.END, THREAD_SITE);
        }
      }
      strand.end();
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Another thread notices its new name when it next synchronizes. */
  public static void renamed(Object thread) {
    Strand strand = thread == Thread.currentThread() ? Strand.known() : null;
    if (strand != null) {
      strand.expire();
    }
  }

  /** The last thread that is not a daemon has ended. */
  public static void shuttingDown(int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        Variables.acquire(strand, EXIT, Keys.END, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The pool that the current thread helps. */
  public static Object pool() {
    ForkJoinPool own = ForkJoinTask.getPool();
    return own != null ? own : ForkJoinPool.commonPool();
  }

  /** The pool, if it never has two workers at once. */
  public static Object ifSerial(Object pool, int core, int maximum) {
    return maximum == 1 || core <= 1 && pool instanceof ScheduledThreadPoolExecutor ? pool : null;
  }

  /** The pool, if another worker could have taken the next task. */
  public static Object ifParallel(Object pool, int core, int maximum, Object queue) {
    boolean grows = maximum > 1 && queue instanceof SynchronousQueue;
    return core > 1 || grows ? pool : null;
  }

  /** Likewise for a fork/join pool. A subclass's method would be the program's. */
  public static Object ifManyWorkers(ForkJoinPool pool) {
    return pool.getClass() == ForkJoinPool.class && pool.getParallelism() > 1 ? pool : null;
  }

  /** The thread, if the state says that it has ended. */
  public static Object ifTerminated(Object state, Object thread) {
    return state == Thread.State.TERMINATED ? thread : null;
  }
}
