import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.together;
import static kit.Schedule.use;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import kit.Body;

/** Scenarios of {@code deadlock} that get through. The marked lines are the requests of a cycle. */
final class Cycles {
  private Cycles() {}

  static final class Account {
    synchronized void pay(Account other) {
      other.receive();
    }

    synchronized void receive() {} // found
  }

  static final class Registry {
    static final Object LOCK = new Object();
    static final Object OTHER = new Object();
  }

  static final class Plugin {
    static final Object NAME = new Object();

    static {
      synchronized (Registry.LOCK) { // found
        use(Registry.LOCK);
      }
    }
  }

  static final class Driver {
    static {
      synchronized (Registry.OTHER) {
        use(Registry.OTHER);
      }
    }

    static void load() {}
  }

  public static void twoMonitors() throws Exception {
    Object left = new Object();
    StringBuilder right = new StringBuilder();
    inTurn(
        () -> {
          synchronized (left) {
            synchronized (right) { // found
              use(right);
            }
          }
        },
        () -> {
          synchronized (right) {
            synchronized (left) { // found
              use(left);
            }
          }
        });
  }

  public static void synchronizedMethods() throws Exception {
    Account one = new Account();
    Account two = new Account();
    inTurn(() -> one.pay(two), () -> two.pay(one));
  }

  public static void monitorAndLock() throws Exception {
    Object monitor = new Object();
    Lock lock = new ReentrantLock();
    inTurn(
        () -> {
          synchronized (monitor) {
            lock.lockInterruptibly(); // found
            lock.unlock();
          }
        },
        () -> {
          lock.lock();
          synchronized (monitor) { // found
            lock.unlock();
          }
        });
  }

  public static void fivePhilosophers() throws Exception {
    Object[] forks = Stream.generate(Object::new).limit(5).toArray();
    Body[] meals = new Body[forks.length];
    for (int i = 0; i < forks.length; i++) {
      Object left = forks[i];
      Object right = forks[(i + 1) % forks.length];
      meals[i] =
          () -> {
            synchronized (left) {
              synchronized (right) { // found
                use(right);
              }
            }
          };
    }
    inTurn(meals);
  }

  public static void lockedBeforeItIsPublished() throws Exception {
    Object pool = new Object();
    AtomicReference<Lock> made = new AtomicReference<>();
    inTurn(
        () -> {
          synchronized (pool) {
            Lock lock = new ReentrantLock();
            lock.lock();
            made.set(lock);
            lock.unlock();
          }
        },
        () -> {
          made.get().lock();
          synchronized (pool) {
            made.get().unlock();
          }
        });
  }

  public static void oneOrder() throws Exception {
    Lock a = new ReentrantLock();
    Lock b = new ReentrantLock();
    inTurn(() -> nest(a, b), () -> nest(a, b));
  }

  public static void oneThread() {
    Lock a = new ReentrantLock();
    Lock b = new ReentrantLock();
    nest(a, b);
    nest(b, a);
  }

  public static void commonLock() throws Exception {
    Lock gate = new ReentrantLock();
    Lock a = new ReentrantLock();
    Lock b = new ReentrantLock();
    inTurn(() -> nest(gate, a, b), () -> nest(gate, b, a));
  }

  public static void apartByStartAndJoin() throws Exception {
    Lock a = new ReentrantLock();
    Lock b = new ReentrantLock();
    nest(a, b);
    start(() -> nest(b, a)).join();
    nest(a, b);
  }

  public static void reentry() throws Exception {
    Lock a = new ReentrantLock();
    Lock b = new ReentrantLock();
    inTurn(() -> nest(a, b, a), () -> nest(a, b, a));
  }

  public static void tryLock() throws Exception {
    Lock a = new ReentrantLock();
    Lock b = new ReentrantLock();
    inTurn(
        () -> nest(a, b),
        () -> {
          b.lock();
          check(a.tryLock());
          a.unlock();
          check(a.tryLock(1, TimeUnit.MINUTES));
          a.unlock();
          b.unlock();
        });
  }

  public static void leftByException() throws Exception {
    Object a = new Object();
    Object b = new Object();
    inTurn(
        () -> {
          expect(
              IllegalStateException.class,
              () -> {
                synchronized (a) {
                  throw new IllegalStateException();
                }
              });
          synchronized (b) {
            use(b);
          }
        },
        () -> {
          synchronized (b) {
            synchronized (a) {
              use(a);
            }
          }
        });
  }

  public static void readLocksAlone() throws Exception {
    Lock a = new ReentrantReadWriteLock().readLock();
    Lock b = new ReentrantReadWriteLock().readLock();
    inTurn(() -> nest(a, b), () -> nest(b, a));
  }

  public static void readersMeetOnOneLock() throws Exception {
    Lock a = new ReentrantReadWriteLock().readLock();
    Lock b = new ReentrantLock();
    inTurn(() -> nest(a, b), () -> nest(b, a));
  }

  public static void readLockBlocksAWriter() throws Exception {
    ReadWriteLock table = new ReentrantReadWriteLock();
    Object row = new Object();
    inTurn(
        () -> {
          table.readLock().lock();
          synchronized (row) { // found
            table.readLock().unlock();
          }
        },
        () -> {
          synchronized (row) {
            table.writeLock().lock(); // found
            table.writeLock().unlock();
          }
        });
  }

  public static void readLockIsNoGate() throws Exception {
    Lock gate = new ReentrantReadWriteLock().readLock();
    BiConsumer<Object, Object> nest =
        (outer, inner) -> {
          gate.lock();
          synchronized (outer) {
            synchronized (inner) { // found
              use(inner);
            }
          }
          gate.unlock();
        };
    Object a = new Object();
    Object b = new Object();
    inTurn(() -> nest.accept(a, b), () -> nest.accept(b, a));
  }

  /** Both take the locks in one order, but the wait takes the outer one again. */
  public static void waitOnTheOuterMonitor() throws Exception {
    Object outer = new Object();
    Object inner = new Object();
    inTurn(
        () -> {
          synchronized (outer) {
            synchronized (inner) {
              outer.wait(1); // found
            }
          }
        },
        () -> {
          synchronized (outer) {
            synchronized (inner) { // found
              use(inner);
            }
          }
        });
  }

  public static void waitOnTheInnerMonitor() throws Exception {
    Object outer = new Object();
    Object inner = new Object();
    Body waits =
        () -> {
          synchronized (outer) {
            synchronized (inner) {
              inner.wait(1);
            }
          }
        };
    inTurn(waits, waits);
  }

  public static void awaitOnTheOuterLock() throws Exception {
    Lock outer = new ReentrantLock();
    Object inner = new Object();
    inTurn(
        () -> {
          outer.lock();
          synchronized (inner) {
            outer.newCondition().await(1, TimeUnit.MILLISECONDS); // found
          }
          outer.unlock();
        },
        () -> {
          outer.lock();
          synchronized (inner) { // found
            outer.unlock();
          }
        });
  }

  public static void initializerTakesAMonitor() throws Exception {
    use(Registry.LOCK);
    inTurn(
        () -> use(Plugin.NAME),
        () -> {
          synchronized (Registry.LOCK) {
            use(Plugin.NAME); // found
          }
        });
  }

  public static void initializedBeforeTheStart() throws Exception {
    Driver.load();
    together(
        () -> {
          synchronized (Registry.OTHER) {
            Driver.load();
          }
        });
  }

  private static void nest(Lock... locks) {
    for (Lock lock : locks) {
      lock.lock();
    }
    for (int i = locks.length - 1; i >= 0; i--) {
      locks[i].unlock();
    }
  }
}
