package virtual;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.inTurnOn;
import static kit.Schedule.task;
import static kit.Schedule.until;
import static kit.Schedule.untilBlocked;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import kit.Body;
import kit.Dispatch;
import kit.Gate;
import kit.Kit;

/** A virtual thread is a thread, and its carrier is not. */
final class VirtualThreads21 {
  private VirtualThreads21() {}

  private static final ThreadFactory VIRTUAL = Thread.ofVirtual().factory();

  static void cases() {
    Dispatch.of("virtual thread", Object::new, none -> {})
        .send("Builder.start", (none, task) -> Thread.ofVirtual().start(task))
        .send("startVirtualThread", (none, task) -> Thread.startVirtualThread(task))
        .send("start", (none, task) -> VIRTUAL.newThread(task).start())
        .await("join", (none, task) -> Thread.startVirtualThread(task)::join)
        .await(
            "join(Duration)",
            (none, task) -> {
              Thread thread = Thread.startVirtualThread(task);
              return () -> check(thread.join(Duration.ofMinutes(1)));
            })
        .await(
            "isAlive",
            (none, task) -> {
              Thread thread = Thread.startVirtualThread(task);
              return () -> until(() -> !thread.isAlive());
            })
        .await(
            "getState",
            (none, task) -> {
              Thread thread = Thread.startVirtualThread(task);
              return () -> until(() -> thread.getState() == Thread.State.TERMINATED);
            });
    Dispatch.of("platform thread", Object::new, none -> {})
        .send("Builder.start", (none, task) -> Thread.ofPlatform().start(task))
        .await(
            "join(Duration)",
            (none, task) -> {
              Thread thread = Thread.ofPlatform().start(task);
              return () -> check(thread.join(Duration.ofMinutes(1)));
            });
    Dispatch.of(
            "virtual thread per task",
            Executors::newVirtualThreadPerTaskExecutor,
            ExecutorService::close)
        .send("execute", ExecutorService::execute)
        .send("submit", (pool, task) -> pool.submit(task))
        .await("get", (pool, task) -> pool.submit(task)::get)
        .await(
            "close",
            (pool, task) -> {
              pool.execute(task);
              return pool::close;
            });
    ordered(
        "one thread across carriers",
        () -> {
          virtual(
                  () -> {
                    for (int i = 0; i < 20; i++) {
                      a();
                      Thread.sleep(1);
                      b();
                      Thread.yield();
                    }
                  })
              .join();
        });
    ordered(
        "a virtual thread starts and joins another",
        () ->
            virtual(
                    () -> {
                      a();
                      virtual(Kit::b).join();
                      a();
                    })
                .join());
    ordered(
        "close follows many tasks",
        () -> {
          try (ExecutorService pool = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 100; i++) {
              pool.execute(Kit::a);
            }
          }
          b();
        });
    ordered(
        "an interrupt of a sleeping virtual thread",
        () -> {
          Thread target =
              virtual(
                  () -> {
                    expect(InterruptedException.class, () -> Thread.sleep(Duration.ofMinutes(1)));
                    b();
                  });
          untilBlocked(target);
          a();
          target.interrupt();
          target.join();
        });
    ordered(
        "an interrupt of a polling virtual thread",
        () -> {
          Thread target =
              virtual(
                  () -> {
                    until(Thread::interrupted);
                    b();
                  });
          a();
          target.interrupt();
          target.join();
        });
    ordered(
        "a monitor between virtual threads",
        () -> {
          Object lock = new Object();
          inTurnOn(
              VIRTUAL,
              () -> {
                synchronized (lock) {
                  a();
                }
              },
              () -> {
                synchronized (lock) {
                  b();
                }
              });
        });
    ordered(
        "a lock held across a yield",
        () -> {
          Lock lock = new ReentrantLock();
          Thread first =
              virtual(
                  () -> {
                    lock.lock();
                    Thread.yield();
                    a();
                    lock.unlock();
                  });
          virtual(
                  () -> {
                    lock.lock();
                    Thread.yield();
                    b();
                    lock.unlock();
                  })
              .join();
          first.join();
        });
    ordered(
        "a queue wakes a virtual thread",
        () -> {
          BlockingQueue<String> queue = new SynchronousQueue<>();
          Thread taker =
              virtual(
                  () -> {
                    queue.take();
                    b();
                  });
          untilBlocked(taker);
          a();
          queue.put("job");
          taker.join();
        });
    ordered(
        "notify wakes a virtual thread",
        () -> {
          Object lock = new Object();
          boolean[] ready = {false};
          Thread waiter =
              virtual(
                  () -> {
                    synchronized (lock) {
                      while (!ready[0]) {
                        lock.wait();
                      }
                    }
                    b();
                  });
          untilBlocked(waiter);
          a();
          synchronized (lock) {
            ready[0] = true;
            lock.notifyAll();
          }
          waiter.join();
        });
    unordered("virtual threads in turn", () -> inTurnOn(VIRTUAL, Kit::a, Kit::b));
    unordered(
        "virtual threads that yield",
        () ->
            inTurnOn(
                VIRTUAL,
                () -> {
                  a();
                  Thread.yield();
                },
                () -> {
                  Thread.yield();
                  b();
                }));
    unordered(
        "virtual threads that sleep",
        () ->
            inTurnOn(
                VIRTUAL,
                () -> {
                  a();
                  Thread.sleep(1);
                },
                () -> {
                  Thread.sleep(1);
                  b();
                }));
    unordered(
        "a carrier that ran a finished thread",
        () -> {
          Gate marked = new Gate();
          Thread first =
              virtual(
                  () -> {
                    a();
                    marked.open();
                  });
          marked.pass();
          Thread.sleep(5);
          virtual(Kit::b).join();
          first.join();
        });
    unordered(
        "two threads start virtual threads",
        () ->
            inTurn(
                () -> {
                  a();
                  virtual(() -> {}).join();
                },
                () -> virtual(Kit::b).join()));
    unordered(
        "a join of a virtual thread that timed out",
        () -> {
          Gate marked = new Gate();
          Gate finish = new Gate();
          Thread thread =
              virtual(
                  () -> {
                    a();
                    marked.open();
                    finish.pass();
                  });
          marked.pass();
          check(!thread.join(Duration.ofMillis(1)));
          b();
          finish.open();
          thread.join();
        });
  }

  private static Thread virtual(Body body) {
    return Thread.startVirtualThread(task(body));
  }
}
