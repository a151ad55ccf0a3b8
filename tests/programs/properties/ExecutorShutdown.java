import java.util.concurrent.Executors;

final class ExecutorShutdown {
  private ExecutorShutdown() {}

  static void passing() {
    Executors.newSingleThreadExecutor().shutdown();
    Executors.newScheduledThreadPool(1).shutdownNow();
  }

  static void failing() {
    Executors.newCachedThreadPool(); // violation
  }
}
