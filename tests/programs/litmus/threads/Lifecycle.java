package threads;

import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.together;
import static kit.Schedule.until;

import java.util.List;
import kit.Body;
import kit.Dispatch;
import kit.Gate;
import kit.Kit;
import kit.Step;

/** The start of a thread, and each way to see its end. */
final class Lifecycle {
  private Lifecycle() {}

  static void cases() {
    Dispatch.of("Thread", Object::new, none -> {})
        .send("start", (none, task) -> new Thread(task).start())
        .send(
            "start of a subclass",
            (none, task) ->
                new Thread() {
                  @Override
                  public void run() {
                    task.run();
                  }
                }.start())
        .send(
            "start by method reference",
            (none, task) -> List.of(new Thread(task)).forEach(Thread::start))
        .send(
            "start by reflection",
            (none, task) -> Thread.class.getMethod("start").invoke(new Thread(task)));
    end("join", Thread::join);
    end("join(millis)", thread -> thread.join(60_000));
    end("join(millis, nanos)", thread -> thread.join(60_000, 1));
    end("TimeUnit.timedJoin", thread -> MINUTES.timedJoin(thread, 1));
    end("join by reflection", thread -> Thread.class.getMethod("join").invoke(thread));
    end("isAlive", thread -> until(() -> !thread.isAlive()));
    end("getState", thread -> until(() -> thread.getState() == Thread.State.TERMINATED));
    stillRunning("a join that timed out", thread -> thread.join(1));
    stillRunning("isAlive that is true", thread -> check(thread.isAlive()));
    stillRunning(
        "getState of a live thread", thread -> check(thread.getState() != Thread.State.TERMINATED));
    stillRunning(
        "an interrupted join",
        thread -> {
          Thread.currentThread().interrupt();
          expect(InterruptedException.class, thread::join);
        });
    ordered(
        "an event between construction and start",
        () -> {
          Thread thread = new Thread(Kit::b);
          a();
          thread.start();
          thread.join();
        });
    ordered(
        "a grandchild",
        () -> {
          a();
          start(() -> start(Kit::b).join()).join();
          a();
        });
    ordered(
        "an uncaught exception and its handler",
        () -> {
          Thread thread =
              new Thread(
                  () -> {
                    throw new IllegalStateException();
                  });
          thread.setUncaughtExceptionHandler((dying, failure) -> a());
          thread.start();
          thread.join();
          b();
        });
    ordered(
        "two threads join one",
        () -> {
          Thread thread = start(Kit::a);
          Body joiner =
              () -> {
                thread.join();
                b();
              };
          together(joiner, joiner);
        });
    ordered(
        "a chain of short threads",
        () -> {
          for (int i = 0; i < 20; i++) {
            start(Kit::a).join();
            start(Kit::b).join();
          }
        });
    unordered("siblings", () -> inTurn(Kit::a, Kit::b));
    unordered(
        "a second start fails and releases nothing",
        () -> {
          Gate marked = new Gate();
          Thread thread =
              start(
                  () -> {
                    marked.pass();
                    b();
                  });
          a();
          expect(IllegalThreadStateException.class, thread::start);
          marked.open();
          thread.join();
        });
    unordered(
        "two joiners of one thread",
        () -> {
          Thread thread = start(() -> {});
          inTurn(
              () -> {
                a();
                thread.join();
              },
              () -> {
                thread.join();
                b();
              });
        });
    unordered(
        "a thread that another has joined",
        () -> {
          Thread first = start(Kit::a);
          Gate joined = new Gate();
          Thread joiner =
              start(
                  () -> {
                    first.join();
                    joined.open();
                  });
          joined.pass();
          start(Kit::b).join();
          joiner.join();
        });
  }

  static void end(String name, Step<Thread> observe) {
    ordered(
        name + ": the end of a thread",
        () -> {
          Thread thread = start(Kit::a);
          observe.on(thread);
          b();
        });
    ordered(
        name + ": the end of a thread that ended long ago",
        () -> {
          Thread thread = start(Kit::a);
          inTurn(
              thread::join,
              () -> {
                observe.on(thread);
                b();
              });
        });
    unordered(
        name + ": the end of another thread",
        () -> {
          Thread other = start(() -> {});
          Gate marked = new Gate();
          Thread thread =
              start(
                  () -> {
                    a();
                    marked.open();
                  });
          marked.pass();
          observe.on(other);
          b();
          thread.join();
        });
  }

  static void stillRunning(String name, Step<Thread> observe) {
    unordered(
        name + ": acquires nothing",
        () -> {
          Gate marked = new Gate();
          Gate finish = new Gate();
          Thread thread =
              start(
                  () -> {
                    a();
                    marked.open();
                    finish.pass();
                  });
          marked.pass();
          observe.on(thread);
          b();
          finish.open();
          thread.join();
        });
  }
}
