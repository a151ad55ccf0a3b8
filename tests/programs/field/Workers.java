package field;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** What the drivers share. Each takes one argument: how many steps each worker makes. */
final class Workers {
  static final int COUNT = 4;

  private Workers() {}

  interface Job {
    long run(int worker) throws Exception;
  }

  /** Runs the job once on each worker, and adds up the results. */
  static long sum(Job job) throws InterruptedException, ExecutionException {
    List<Callable<Long>> tasks = new ArrayList<>();
    for (int i = 0; i < COUNT; i++) {
      int worker = i;
      tasks.add(() -> job.run(worker));
    }
    ExecutorService pool = Executors.newFixedThreadPool(COUNT);
    try {
      long sum = 0;
      for (Future<Long> result : pool.invokeAll(tasks)) {
        sum += result.get();
      }
      return sum;
    } finally {
      pool.shutdown();
    }
  }

  static void expect(String what, Object expected, Object actual) {
    if (!expected.equals(actual)) {
      throw new AssertionError(what + ": expected " + expected + " but got " + actual);
    }
  }
}
