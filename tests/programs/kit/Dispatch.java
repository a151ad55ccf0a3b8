package kit;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;

import java.util.concurrent.Callable;

/**
 * A table of the ways to hand a task to other threads and to wait for it. Each row declares an
 * ordered case and a near miss.
 */
public final class Dispatch<T> {
  private final String name;
  private final Callable<T> factory;
  private final Step<T> close;

  /** Has {@code task} run on another thread, and does not wait for it. */
  @FunctionalInterface
  public interface Send<T> {
    void send(T subject, Runnable task) throws Throwable;
  }

  /** Has {@code task} run on another thread, and returns the way to wait for it. */
  @FunctionalInterface
  public interface Call<T> {
    Body send(T subject, Runnable task) throws Throwable;
  }

  private Dispatch(String name, Callable<T> factory, Step<T> close) {
    this.name = name;
    this.factory = factory;
    this.close = close;
  }

  public static <T> Dispatch<T> of(String name, Callable<T> factory, Step<T> close) {
    return new Dispatch<>(name, factory, close);
  }

  /** What precedes the sending precedes the task. What follows it does not. */
  public Dispatch<T> send(String method, Send<T> route) {
    ordered(
        name + ": " + method + " to the task",
        using(
            subject -> {
              // Starting a worker is an edge of its own, so an earlier task does that.
              Gate warm = new Gate();
              route.send(subject, warm::open);
              warm.pass();
              Gate done = new Gate();
              a();
              route.send(
                  subject,
                  () -> {
                    b();
                    done.open();
                  });
              done.pass();
            }));
    unordered(
        name + ": " + method + " to the task, event after the sending",
        using(
            subject -> {
              Gate marked = new Gate();
              Gate done = new Gate();
              route.send(
                  subject,
                  () -> {
                    marked.pass();
                    b();
                    done.open();
                  });
              a();
              marked.open();
              done.pass();
            }));
    return this;
  }

  /** The task precedes what follows the wait, but not what follows a mere delay. */
  public Dispatch<T> await(String method, Call<T> route) {
    ordered(
        name + ": the task to " + method,
        using(
            subject -> {
              // A waiting thread may run a task that has not started, which would prove nothing.
              Gate started = new Gate();
              Body wait =
                  route.send(
                      subject,
                      () -> {
                        started.open();
                        a();
                      });
              started.pass();
              wait.run();
              b();
            }));
    unordered(
        name + ": the task to " + method + ", event before the wait",
        using(
            subject -> {
              // The sending may look at the task's future, and would follow a task that has ended.
              Gate sent = new Gate();
              Gate marked = new Gate();
              Body wait =
                  route.send(
                      subject,
                      () -> {
                        sent.pass();
                        a();
                        marked.open();
                      });
              sent.open();
              marked.pass();
              b();
              wait.run();
            }));
    return this;
  }

  private Body using(Step<T> step) {
    return () -> {
      T subject = factory.call();
      step.on(subject);
      close.on(subject);
    };
  }
}
