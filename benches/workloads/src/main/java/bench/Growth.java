package bench;

import java.lang.reflect.Method;

/** The workloads of the scaling check. Each grows in one way, and keeps little alive. */
final class Growth {
  private static final int THREADS = 2;
  private static final int BATCH = 100;

  private Growth() {}

  /** Two threads share one object under its lock. */
  static Workload events(int events) {
    return () -> {
      Resource shared = new Resource();
      int each = events / 2 / THREADS;
      long uses = Workload.sumOver(THREADS, thread -> () -> useLocked(shared, each));
      Workload.check(shared.uses == uses, "each use counted");
    };
  }

  /** Each object is locked, used once and dropped. */
  static Workload objects(int objects) {
    return () -> {
      long uses = 0;
      for (int i = 0; i < objects; i++) {
        Resource fresh = new Resource();
        useLocked(fresh, 1);
        uses += fresh.uses;
      }
      Workload.check(uses == objects, "each use counted");
    };
  }

  /** Each thread uses one shared object under its lock, and ends. */
  static Workload virtualThreads(int threads) throws NoSuchMethodException {
    if (Runtime.version().feature() < 21) {
      throw new UnsupportedOperationException("virtual threads need JDK 21 or newer");
    }
    Method start = Thread.class.getMethod("startVirtualThread", Runnable.class);
    return () -> {
      Resource shared = new Resource();
      Runnable job = () -> useLocked(shared, 1);
      Thread[] batch = new Thread[BATCH];
      for (int round = 0; round < threads / BATCH; round++) {
        for (int i = 0; i < BATCH; i++) {
          batch[i] = (Thread) start.invoke(null, job);
        }
        for (Thread thread : batch) {
          thread.join();
        }
      }
      Workload.check(shared.uses == threads / BATCH * BATCH, "each thread ran");
    };
  }

  private static long useLocked(Resource resource, int times) {
    for (int i = 0; i < times; i++) {
      synchronized (resource) {
        resource.use();
      }
    }
    return times;
  }
}
