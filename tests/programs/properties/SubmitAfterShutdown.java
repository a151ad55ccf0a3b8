import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;

final class SubmitAfterShutdown {
  private SubmitAfterShutdown() {}

  static void passing() throws Exception {
    ExecutorService executor = Executors.newFixedThreadPool(1);
    executor.submit(() -> executor.submit(() -> {})).get().get();
    executor.shutdown();
    ForkJoinPool.commonPool().shutdown();
    ForkJoinPool.commonPool().submit(() -> {}).get();
  }

  static void failing() {
    ExecutorService executor = Executors.newFixedThreadPool(1);
    executor.shutdown();
    Kit.refused(() -> executor.execute(() -> {})); // violation
  }
}
