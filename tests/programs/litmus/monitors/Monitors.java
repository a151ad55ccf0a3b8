package monitors;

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
import static kit.Schedule.untilBlocked;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.concurrent.Callable;
import kit.Body;
import kit.Gate;
import kit.HandOff;
import kit.Kit;
import kit.Step;

/** Each way into and out of a monitor. */
final class Monitors {
  private Monitors() {}

  static class Guarded {
    boolean ready;

    synchronized void method() {}

    synchronized long returnsLong() {
      return 1;
    }

    synchronized Object returnsEarly(boolean early) {
      if (early) {
        return this;
      }
      return null;
    }

    synchronized void fails() {
      throw new IllegalStateException();
    }

    synchronized void callsFailing() {
      Integer.parseInt("x");
    }

    synchronized void catchesItsOwn() {
      try {
        fails();
      } catch (IllegalStateException expected) {
        ready = true;
      }
    }

    void unguarded() {}

    static synchronized void staticMethod() {}

    static synchronized void staticFails() {
      throw new IllegalStateException();
    }
  }

  static final class Derived extends Guarded {
    static synchronized void ownStatic() {}
  }

  static void cases() {
    HandOff.of("monitor", Guarded::new)
        .release(
            "block",
            x -> {
              synchronized (x) {
              }
            })
        .acquire(
            "block",
            x -> {
              synchronized (x) {
              }
            })
        .both("method", x -> x.method())
        .both("returnsLong", x -> x.returnsLong())
        .both("returnsEarly", x -> x.returnsEarly(true))
        .both("catchesItsOwn", x -> x.catchesItsOwn())
        .both("method that throws", x -> expect(IllegalStateException.class, x::fails))
        .both(
            "method whose callee throws", x -> expect(NumberFormatException.class, x::callsFailing))
        .both(
            "block that throws",
            x ->
                expect(
                    IllegalStateException.class,
                    () -> {
                      synchronized (x) {
                        throw new IllegalStateException();
                      }
                    }))
        .both(
            "block left by return",
            x -> {
              synchronized (x) {
                if (!x.ready) {
                  return;
                }
              }
            })
        .both(
            "block left by break",
            x -> {
              while (true) {
                synchronized (x) {
                  break;
                }
              }
            })
        .both(
            "reentry",
            x -> {
              synchronized (x) {
                x.method();
              }
            })
        .both(
            "inner of two",
            x -> {
              synchronized (new Object()) {
                x.method();
              }
            })
        .both("reflection", x -> Guarded.class.getDeclaredMethod("method").invoke(x))
        .both(
            "method handle",
            x ->
                MethodHandles.lookup()
                    .findVirtual(Guarded.class, "method", MethodType.methodType(void.class))
                    .invoke(x))
        .neither("unguarded", x -> x.unguarded())
        .neither("holdsLock", x -> check(!Thread.holdsLock(x)))
        .neither("the class's monitor", x -> Guarded.staticMethod())
        .neither(
            "notify without the monitor",
            x -> expect(IllegalMonitorStateException.class, x::notify))
        .neither(
            "wait without the monitor", x -> expect(IllegalMonitorStateException.class, x::wait));
    HandOff.ofShared("class monitor", Object::new)
        .release("static method", x -> Guarded.staticMethod())
        .acquire("static method", x -> Guarded.staticMethod())
        .both(
            "block",
            x -> {
              synchronized (Guarded.class) {
              }
            })
        .both(
            "static method that throws",
            x -> expect(IllegalStateException.class, Guarded::staticFails))
        .both("through a subclass", x -> Derived.staticMethod())
        .neither("the subclass's monitor", x -> Derived.ownStatic());
    anyObject("Object", Object::new);
    anyObject("array", () -> new int[1]);
    anyObject("equal strings", () -> new String("lock"));
    anyObject("equal lists", ArrayList::new);
    anyObject("subclass", Derived::new);
    ordered(
        "contended entry",
        () -> {
          Object lock = new Object();
          Thread second;
          synchronized (lock) {
            second =
                start(
                    () -> {
                      synchronized (lock) {
                        b();
                      }
                    });
            untilBlocked(second);
            a();
          }
          second.join();
        });
    ordered(
        "the outer exit of a reentered monitor",
        () -> {
          Guarded lock = new Guarded();
          inTurn(
              () -> {
                synchronized (lock) {
                  lock.method();
                  a();
                }
              },
              () -> {
                lock.method();
                b();
              });
        });
    ordered(
        "retaking one's own monitor after an event",
        () -> {
          Guarded lock = new Guarded();
          inTurn(
              () -> {
                lock.method();
                a();
                lock.method();
              },
              () -> {
                lock.method();
                b();
              });
        });
    ordered(
        "through a third thread",
        () -> {
          Guarded one = new Guarded();
          Guarded two = new Guarded();
          inTurn(
              () -> {
                a();
                one.method();
              },
              () -> {
                one.method();
                two.method();
              },
              () -> {
                two.method();
                b();
              });
        });
    unordered(
        "through a third thread, the wrong way round",
        () -> {
          Guarded one = new Guarded();
          Guarded two = new Guarded();
          inTurn(
              () -> {
                a();
                one.method();
              },
              () -> {
                two.method();
                one.method();
              },
              () -> {
                two.method();
                b();
              });
        });
    ordered(
        "a hot monitor",
        () -> {
          Object lock = new Object();
          together(
              () -> {
                for (int i = 0; i < 2000; i++) {
                  synchronized (lock) {
                    a();
                  }
                }
              },
              () -> {
                for (int i = 0; i < 2000; i++) {
                  synchronized (lock) {
                    b();
                  }
                }
              });
        });
    unordered(
        "a clone has its own monitor",
        () -> {
          ArrayList<String> list = new ArrayList<>();
          synchronized (list) {
          }
          Object copy = list.clone();
          inTurn(
              () -> {
                synchronized (list) {
                  a();
                }
              },
              () -> {
                synchronized (copy) {
                  b();
                }
              });
        });
    waiting("wait and notify", Object::wait, Object::notify);
    waiting("wait and notifyAll", Object::wait, Object::notifyAll);
    waiting("wait(millis)", lock -> lock.wait(60_000), Object::notifyAll);
    waiting("wait(millis, nanos)", lock -> lock.wait(60_000, 1), Object::notifyAll);
    waiting("TimeUnit.timedWait", lock -> MINUTES.timedWait(lock, 1), Object::notifyAll);
    waiting("wait that times out", lock -> lock.wait(1), lock -> {});
    waiting(
        "wait in a reentered monitor",
        lock -> {
          synchronized (lock) {
            lock.wait();
          }
        },
        Object::notifyAll);
    waiting(
        "wait by reflection",
        lock -> Object.class.getMethod("wait").invoke(lock),
        Object::notifyAll);
    ordered(
        "an interrupted wait retakes the monitor",
        () -> {
          Guarded lock = new Guarded();
          Thread waiter =
              start(
                  () -> {
                    synchronized (lock) {
                      expect(
                          InterruptedException.class,
                          () -> {
                            while (true) {
                              lock.wait();
                            }
                          });
                      b();
                    }
                  });
          untilBlocked(waiter);
          synchronized (lock) {
            waiter.interrupt();
            a();
          }
          waiter.join();
        });
  }

  private static void anyObject(String name, Callable<Object> factory) {
    HandOff.of("monitor of " + name, factory)
        .release(
            "block",
            x -> {
              synchronized (x) {
              }
            })
        .acquire(
            "block",
            x -> {
              synchronized (x) {
              }
            });
  }

  private static void waiting(String name, Step<Object> wait, Step<Object> wake) {
    ordered(name + ": releases", () -> around(wait, wake, Kit::a, Kit::b, () -> {}, () -> {}));
    ordered(name + ": acquires", () -> around(wait, wake, () -> {}, Kit::a, () -> {}, Kit::b));
    unordered(
        name + ": event after the waker's exit",
        () -> around(wait, wake, () -> {}, () -> {}, Kit::a, Kit::b));
  }

  private static void around(
      Step<Object> wait,
      Step<Object> wake,
      Body beforeWait,
      Body inWaker,
      Body afterWaker,
      Body afterWait)
      throws InterruptedException {
    Guarded lock = new Guarded();
    Gate entered = new Gate();
    together(
        () -> {
          synchronized (lock) {
            entered.open();
            beforeWait.run();
            while (!lock.ready) {
              wait.on(lock);
            }
          }
          afterWait.run();
        },
        () -> {
          entered.pass();
          synchronized (lock) {
            lock.ready = true;
            wake.on(lock);
            inWaker.run();
          }
          afterWaker.run();
        });
  }
}
