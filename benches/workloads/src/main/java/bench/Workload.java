package bench;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;

/** A program to measure. Its constructor takes the size and does the set-up, which is not timed. */
interface Workload {
  /** Does the work once, and throws if the result is wrong. */
  void round() throws Exception;

  static void check(boolean condition, String claim) {
    if (!condition) {
      throw new AssertionError("validation failed: " + claim);
    }
  }

  /** Runs a job on each of some threads, and adds up the results. */
  static long sumOver(int threads, IntFunction<Callable<Long>> job) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      List<Future<Long>> results = new ArrayList<>();
      for (int i = 0; i < threads; i++) {
        results.add(pool.submit(job.apply(i)));
      }
      long sum = 0;
      for (Future<Long> result : results) {
        sum += result.get();
      }
      return sum;
    } finally {
      pool.shutdown();
    }
  }
}
