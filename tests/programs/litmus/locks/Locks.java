package locks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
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

import java.util.Date;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import kit.Body;
import kit.Gate;
import kit.HandOff;
import kit.Kit;
import kit.Step;

/** Locks and their conditions. */
final class Locks {
  private Locks() {}

  @SuppressWarnings("serial")
  static final class Derived extends ReentrantLock {
    @Override
    public void lock() {
      super.lock();
    }
  }

  static void cases() {
    exclusive("ReentrantLock", ReentrantLock::new);
    exclusive("fair ReentrantLock", () -> new ReentrantLock(true));
    exclusive("a subclass of ReentrantLock", Derived::new);
    exclusive("write lock", () -> new ReentrantReadWriteLock().writeLock());
    exclusive("StampedLock as a Lock", () -> new StampedLock().asWriteLock());
    conditions("ReentrantLock", ReentrantLock::new);
    conditions("write lock", () -> new ReentrantReadWriteLock().writeLock());
    readWrite("ReentrantReadWriteLock", ReentrantReadWriteLock::new);
    readWrite("fair ReentrantReadWriteLock", () -> new ReentrantReadWriteLock(true));
    readWrite("StampedLock as a ReadWriteLock", () -> new StampedLock().asReadWriteLock());
    stamped();
    HandOff.of("polling a ReentrantLock", ReentrantLock::new)
        .release("unlock", x -> cycle(x))
        .acquire("isLocked", x -> check(!x.isLocked()));
    ordered(
        "the outer unlock of a reentered lock",
        () -> {
          Lock lock = new ReentrantLock();
          inTurn(
              () -> {
                lock.lock();
                cycle(lock);
                a();
                lock.unlock();
              },
              () -> {
                lock.lock();
                b();
              });
        });
    ordered(
        "a downgraded writer to a reader",
        () -> {
          ReadWriteLock lock = new ReentrantReadWriteLock();
          inTurn(
              () -> {
                lock.writeLock().lock();
                lock.readLock().lock();
                a();
                lock.writeLock().unlock();
              },
              () -> {
                lock.readLock().lock();
                b();
              });
        });
  }

  private static void exclusive(String name, Callable<Lock> factory) {
    HandOff.of(name, factory)
        .release("unlock", x -> cycle(x))
        .acquire("lock", x -> x.lock())
        .acquire("lockInterruptibly", x -> x.lockInterruptibly())
        .acquire("tryLock", x -> check(x.tryLock()))
        .acquire("tryLock timed", x -> check(x.tryLock(1, MINUTES)))
        .neither(
            "its monitor",
            x -> {
              synchronized (x) {
              }
            })
        .releasesNothing(
            "unlock by a stranger", x -> expect(IllegalMonitorStateException.class, x::unlock));
    ordered(
        name + ": contended",
        () -> {
          Lock lock = factory.call();
          lock.lock();
          Thread second =
              start(
                  () -> {
                    lock.lock();
                    b();
                  });
          untilBlocked(second);
          a();
          lock.unlock();
          second.join();
        });
    ordered(
        name + ": hot",
        () -> {
          Lock lock = factory.call();
          Step<Body> locked =
              body -> {
                for (int i = 0; i < 500; i++) {
                  lock.lock();
                  body.run();
                  lock.unlock();
                }
              };
          together(() -> locked.on(Kit::a), () -> locked.on(Kit::b));
        });
    unordered(
        name + ": a failed tryLock",
        () -> {
          Lock lock = factory.call();
          inTurn(
              () -> {
                a();
                cycle(lock);
                lock.lock();
              },
              () -> {
                check(!lock.tryLock());
                b();
              });
        });
    unordered(
        name + ": a tryLock that timed out",
        () -> {
          Lock lock = factory.call();
          inTurn(
              () -> {
                a();
                cycle(lock);
                lock.lock();
              },
              () -> {
                check(!lock.tryLock(1, MILLISECONDS));
                b();
              });
        });
    unordered(
        name + ": an interrupted lockInterruptibly",
        () -> {
          Lock lock = factory.call();
          inTurn(
              () -> {
                a();
                cycle(lock);
                lock.lock();
              },
              () -> {
                Thread.currentThread().interrupt();
                expect(InterruptedException.class, lock::lockInterruptibly);
                b();
              });
        });
  }

  private static void conditions(String name, Callable<Lock> factory) {
    condition(name + " await and signal", factory, Condition::await, Condition::signal);
    condition(
        name + " awaitUninterruptibly and signalAll",
        factory,
        Condition::awaitUninterruptibly,
        Condition::signalAll);
    condition(name + " await timed", factory, ready -> ready.await(1, MINUTES), Condition::signal);
    condition(
        name + " awaitNanos",
        factory,
        ready -> ready.awaitNanos(Long.MAX_VALUE),
        Condition::signal);
    condition(
        name + " awaitUntil",
        factory,
        ready -> ready.awaitUntil(new Date(Long.MAX_VALUE)),
        Condition::signal);
    // However an await ends, it retakes the lock.
    condition(
        name + " await that times out",
        factory,
        ready -> ready.await(1, MILLISECONDS),
        ready -> {});
    ordered(
        name + ": an interrupted await retakes the lock",
        () -> {
          Lock lock = factory.call();
          Condition never = lock.newCondition();
          Gate entered = new Gate();
          Thread waiter =
              start(
                  () -> {
                    lock.lock();
                    entered.open();
                    expect(
                        InterruptedException.class,
                        () -> {
                          while (true) {
                            never.await();
                          }
                        });
                    b();
                  });
          entered.pass();
          lock.lock();
          waiter.interrupt();
          a();
          lock.unlock();
          waiter.join();
        });
  }

  private static void condition(
      String name, Callable<Lock> factory, Step<Condition> await, Step<Condition> signal) {
    ordered(
        name + ": releases",
        () -> around(factory.call(), await, signal, Kit::a, Kit::b, () -> {}, () -> {}));
    ordered(
        name + ": acquires",
        () -> around(factory.call(), await, signal, () -> {}, Kit::a, () -> {}, Kit::b));
    unordered(
        name + ": event after the signaller's unlock",
        () -> around(factory.call(), await, signal, () -> {}, () -> {}, Kit::a, Kit::b));
  }

  private static void around(
      Lock lock,
      Step<Condition> await,
      Step<Condition> signal,
      Body beforeAwait,
      Body inSignaller,
      Body afterSignaller,
      Body afterAwait)
      throws InterruptedException {
    Condition condition = lock.newCondition();
    boolean[] ready = {false};
    Gate entered = new Gate();
    together(
        () -> {
          lock.lock();
          entered.open();
          beforeAwait.run();
          while (!ready[0]) {
            await.on(condition);
          }
          lock.unlock();
          afterAwait.run();
        },
        () -> {
          entered.pass();
          lock.lock();
          ready[0] = true;
          signal.on(condition);
          inSignaller.run();
          lock.unlock();
          afterSignaller.run();
        });
  }

  private static void readWrite(String name, Callable<ReadWriteLock> factory) {
    HandOff.of(name, factory)
        .release("write unlock", x -> cycle(x.writeLock()))
        .acquire("write lock", x -> x.writeLock().lock())
        .acquire("read lock", x -> x.readLock().lock())
        .acquire("read lockInterruptibly", x -> x.readLock().lockInterruptibly())
        .acquire("read tryLock", x -> check(x.readLock().tryLock()))
        .acquire("read tryLock timed", x -> check(x.readLock().tryLock(1, MINUTES)))
        .release("read unlock", x -> cycle(x.readLock()));
    ordered(
        name + ": two readers to a writer",
        () -> {
          ReadWriteLock lock = factory.call();
          Body reader =
              () -> {
                a();
                cycle(lock.readLock());
              };
          inTurn(
              reader,
              reader,
              () -> {
                lock.writeLock().lock();
                b();
              });
        });
    ordered(
        name + ": a reader to a blocked writer",
        () -> {
          ReadWriteLock lock = factory.call();
          lock.readLock().lock();
          Thread writer =
              start(
                  () -> {
                    lock.writeLock().lock();
                    b();
                  });
          untilBlocked(writer);
          a();
          lock.readLock().unlock();
          writer.join();
        });
    ordered(
        name + ": a writer to a blocked reader",
        () -> {
          ReadWriteLock lock = factory.call();
          lock.writeLock().lock();
          Thread reader =
              start(
                  () -> {
                    lock.readLock().lock();
                    b();
                  });
          untilBlocked(reader);
          a();
          lock.writeLock().unlock();
          reader.join();
        });
    ordered(
        name + ": readers with a writer between",
        () -> {
          ReadWriteLock lock = factory.call();
          inTurn(
              () -> {
                a();
                cycle(lock.readLock());
              },
              () -> cycle(lock.writeLock()),
              () -> {
                cycle(lock.readLock());
                b();
              });
        });
    unordered(
        name + ": two readers",
        () -> {
          ReadWriteLock lock = factory.call();
          inTurn(
              () -> {
                a();
                cycle(lock.readLock());
              },
              () -> {
                cycle(lock.readLock());
                b();
              });
        });
    unordered(
        name + ": two readers beside a third",
        () -> {
          ReadWriteLock lock = factory.call();
          inTurn(
              lock.readLock()::lock,
              () -> {
                a();
                cycle(lock.readLock());
              },
              () -> {
                cycle(lock.readLock());
                b();
              });
        });
    unordered(
        name + ": a failed read tryLock",
        () -> {
          ReadWriteLock lock = factory.call();
          inTurn(
              () -> {
                a();
                cycle(lock.writeLock());
                lock.writeLock().lock();
              },
              () -> {
                check(!lock.readLock().tryLock());
                b();
              });
        });
  }

  private static void stamped() {
    HandOff.of("StampedLock", StampedLock::new)
        .release("unlockWrite", x -> x.unlockWrite(x.writeLock()))
        .acquire("writeLock", x -> x.writeLock())
        .acquire("writeLockInterruptibly", x -> x.writeLockInterruptibly())
        .acquire("tryWriteLock", x -> check(x.tryWriteLock() != 0))
        .acquire("tryWriteLock timed", x -> check(x.tryWriteLock(1, MINUTES) != 0))
        .acquire("readLock", x -> x.readLock())
        .acquire("readLockInterruptibly", x -> x.readLockInterruptibly())
        .acquire("tryReadLock", x -> check(x.tryReadLock() != 0))
        .acquire("tryReadLock timed", x -> check(x.tryReadLock(1, MINUTES) != 0))
        .acquire("optimistic read", x -> check(x.validate(x.tryOptimisticRead())))
        .acquire(
            "tryConvertToWriteLock",
            x -> check(x.tryConvertToWriteLock(x.tryOptimisticRead()) != 0))
        .release("unlockRead", x -> x.unlockRead(x.readLock()))
        .release("unlock of a writer", x -> x.unlock(x.writeLock()))
        .release("unlock of a reader", x -> x.unlock(x.readLock()))
        .release(
            "tryUnlockWrite",
            x -> {
              x.writeLock();
              check(x.tryUnlockWrite());
            })
        .release(
            "tryUnlockRead",
            x -> {
              x.readLock();
              check(x.tryUnlockRead());
            })
        .release("tryConvertToOptimisticRead", x -> x.tryConvertToOptimisticRead(x.writeLock()))
        .releasesNothing("optimistic read", x -> check(x.validate(x.tryOptimisticRead())));
    ordered(
        "StampedLock converted to a read lock",
        () -> {
          StampedLock lock = new StampedLock();
          inTurn(
              () -> {
                long stamp = lock.writeLock();
                a();
                lock.tryConvertToReadLock(stamp);
              },
              () -> {
                lock.readLock();
                b();
              });
        });
    ordered(
        "StampedLock converted to a write lock follows readers",
        () -> {
          StampedLock lock = new StampedLock();
          inTurn(
              () -> {
                a();
                lock.unlockRead(lock.readLock());
              },
              () -> {
                check(lock.tryConvertToWriteLock(lock.readLock()) != 0);
                b();
              });
        });
    unordered(
        "StampedLock reader to an optimistic reader",
        () -> {
          StampedLock lock = new StampedLock();
          inTurn(
              () -> {
                a();
                lock.unlockRead(lock.readLock());
              },
              () -> {
                check(lock.validate(lock.tryOptimisticRead()));
                b();
              });
        });
    unordered(
        "StampedLock optimistic read that fails",
        () -> {
          StampedLock lock = new StampedLock();
          inTurn(
              () -> {
                a();
                lock.unlockWrite(lock.writeLock());
                lock.writeLock();
              },
              () -> {
                check(lock.tryOptimisticRead() == 0);
                b();
              });
        });
  }

  private static void cycle(Lock lock) {
    lock.lock();
    lock.unlock();
  }
}
