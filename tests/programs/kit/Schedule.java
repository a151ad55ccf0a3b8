package kit;

import java.util.Arrays;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Arranges threads in time without ordering them. */
public final class Schedule {
  static String caseName = "";

  private Schedule() {}

  /** Ends the JVM if the body throws, so that a broken case cannot pass. */
  public static Runnable task(Body body) {
    return () -> {
      try {
        body.run();
      } catch (Throwable failure) {
        abort(failure);
      }
    };
  }

  public static Thread start(Body body) {
    Thread thread = new Thread(task(body));
    thread.start();
    return thread;
  }

  /** Runs each body on its own thread. */
  public static void together(Body... bodies) throws InterruptedException {
    joinAll(startAll(Thread::new, bodies));
  }

  /**
   * Runs the bodies one after the other with no edge between them: the first on the calling thread,
   * each other on its own.
   */
  public static void inTurn(Body... bodies) throws InterruptedException {
    relay(Thread::new, bodies[0], Arrays.copyOfRange(bodies, 1, bodies.length));
  }

  /** As {@link #inTurn}, with every body on a thread from the factory. */
  public static void inTurnOn(ThreadFactory factory, Body... bodies) throws InterruptedException {
    relay(factory, () -> {}, bodies);
  }

  private static void relay(ThreadFactory factory, Body onCaller, Body[] bodies)
      throws InterruptedException {
    Body[] gated = new Body[bodies.length];
    Gate first = new Gate();
    Gate previous = first;
    for (int i = 0; i < bodies.length; i++) {
      Body body = bodies[i];
      Gate before = previous;
      Gate after = new Gate();
      gated[i] =
          () -> {
            before.pass();
            body.run();
            after.open();
          };
      previous = after;
    }
    Thread[] threads = startAll(factory, gated);
    task(onCaller).run();
    first.open();
    joinAll(threads);
  }

  /** Runs {@code waker} once {@code waiter} has blocked. */
  public static void whileBlocked(Body waiter, Body waker) throws InterruptedException {
    Thread waiting = start(waiter);
    joinAll(
        start(
            () -> {
              untilBlocked(waiting);
              waker.run();
            }),
        waiting);
  }

  public static void untilBlocked(Thread thread) {
    until(
        () -> {
          Thread.State state = thread.getState();
          check(state != Thread.State.TERMINATED);
          return state != Thread.State.NEW && state != Thread.State.RUNNABLE;
        });
  }

  /** Polls. It sleeps in between, since a spinning thread starves the others on a busy machine. */
  public static void until(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      LockSupport.parkNanos(20_000);
    }
  }

  /** Confirms that a case took the path that it is about. */
  public static void check(boolean condition) {
    if (!condition) {
      throw new AssertionError("the case took another path");
    }
  }

  /** Confirms that the body throws. */
  public static void expect(Class<? extends Throwable> type, Body body) {
    try {
      body.run();
    } catch (Throwable thrown) {
      if (type.isInstance(thrown)) {
        return;
      }
      throw new AssertionError("expected " + type, thrown);
    }
    throw new AssertionError("expected " + type);
  }

  /** Makes a statement of a read. */
  public static void use(Object value) {}

  static void abort(Throwable failure) {
    System.err.println("failed: " + caseName);
    failure.printStackTrace();
    Runtime.getRuntime().halt(3);
  }

  private static Thread[] startAll(ThreadFactory factory, Body... bodies) {
    Thread[] threads = new Thread[bodies.length];
    for (int i = 0; i < bodies.length; i++) {
      threads[i] = factory.newThread(task(bodies[i]));
      threads[i].start();
    }
    return threads;
  }

  private static void joinAll(Thread... threads) throws InterruptedException {
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
