import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Unsynchronized calls that nest, sleep and throw; or one that waits for another. */
public final class Atomic {
  private static int count;

  public static void main(String[] args) throws Exception {
    ExecutorService pool =
        Runtime.version().feature() < 21
            ? Executors.newCachedThreadPool()
            : (ExecutorService)
                Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    List<Future<?>> tasks = new ArrayList<>();
    CountDownLatch both = new CountDownLatch(2);
    for (int i = 0; i < (args.length == 0 ? 20 : 2); i++) {
      tasks.add(pool.submit(() -> args.length == 0 ? work() : meet(both)));
    }
    for (Future<?> task : tasks) {
      task.get();
    }
    pool.shutdown();
    System.out.println(count);
  }

  private static int work() throws InterruptedException {
    int failures = 0;
    for (int i = 0; i < 10; i++) {
      try {
        step(2);
      } catch (IllegalStateException e) {
        failures++;
      }
    }
    return failures;
  }

  static void step(int depth) throws InterruptedException {
    int seen = count;
    Thread.sleep(depth % 2);
    count = seen + 1;
    if (depth == 0) {
      throw new IllegalStateException();
    }
    step(depth - 1);
  }

  static int meet(CountDownLatch both) throws InterruptedException {
    both.countDown();
    both.await();
    return 0;
  }
}
