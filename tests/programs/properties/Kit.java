import java.lang.invoke.VarHandle;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;

final class Kit {
  interface Step {
    void run() throws Exception;
  }

  private Kit() {}

  /** Runs one step after the other in time, on two threads that nothing orders. */
  static void race(Step first, Step second) throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    FutureTask<Void> other =
        new FutureTask<>(
            () -> {
              while (!done.getOpaque()) {
                Thread.yield();
              }
              VarHandle.fullFence();
              second.run();
              return null;
            });
    new Thread(other, "second").start();
    try {
      first.run();
    } finally {
      VarHandle.fullFence();
      done.setOpaque(true);
    }
    other.get();
  }

  /** Runs the second step on a thread that starts after the first step. */
  static void handOver(Step first, Step second) throws Exception {
    first.run();
    race(() -> {}, second);
  }

  /** Like {@link #race}, with each step holding the lock. */
  static void locked(Object lock, Step first, Step second) throws Exception {
    race(() -> holding(lock, first), () -> holding(lock, second));
  }

  static void holding(Object lock, Step step) throws Exception {
    synchronized (lock) {
      step.run();
    }
  }

  /** Runs a step that the JDK itself must refuse, which shows that it breaks a real contract. */
  static void refused(Step step) {
    try {
      step.run();
    } catch (Exception expected) {
      return;
    }
    throw new AssertionError("the JDK accepted this");
  }
}
