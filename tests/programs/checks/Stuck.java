import static kit.Schedule.check;
import static kit.Schedule.together;
import static kit.Schedule.use;

import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import kit.Gate;

/** Deadlocks for good, in the way that its argument names. */
public final class Stuck {
  private static final Gate FIRST_HOLDS = new Gate();
  private static final Gate SECOND_HOLDS = new Gate();

  private Stuck() {}

  public static void main(String[] args) throws Exception {
    switch (args[0]) {
      case "monitors" -> monitors(new Object(), new Object());
      case "locks" -> locks(new ReentrantLock(), new ReentrantReadWriteLock());
      case "initializer" -> initializer();
      case "initializers" -> together(() -> use(Left.VALUE), () -> use(Right.VALUE));
      default -> throw new IllegalArgumentException(args[0]);
    }
  }

  static final class Table {
    static {
      meet(FIRST_HOLDS, SECOND_HOLDS);
      synchronized (Stuck.class) { // initializer
        check(false);
      }
    }

    static void load() {}
  }

  static final class Left {
    static final Object VALUE;

    static {
      meet(FIRST_HOLDS, SECOND_HOLDS);
      VALUE = Right.VALUE; // initializers
    }
  }

  static final class Right {
    static final Object VALUE;

    static {
      meet(SECOND_HOLDS, FIRST_HOLDS);
      VALUE = Left.VALUE; // initializers
    }
  }

  private static void monitors(Object a, Object b) throws Exception {
    together(
        () -> {
          synchronized (a) {
            meet(FIRST_HOLDS, SECOND_HOLDS);
            synchronized (b) { // monitors
              check(false);
            }
          }
        },
        () -> {
          synchronized (b) {
            meet(SECOND_HOLDS, FIRST_HOLDS);
            synchronized (a) { // monitors
              check(false);
            }
          }
        });
  }

  private static void locks(Lock a, ReadWriteLock b) throws Exception {
    together(
        () -> {
          a.lock();
          meet(FIRST_HOLDS, SECOND_HOLDS);
          b.writeLock().lock(); // locks
        },
        () -> {
          b.readLock().lock();
          meet(SECOND_HOLDS, FIRST_HOLDS);
          a.lock(); // locks
        });
  }

  private static void initializer() throws Exception {
    together(
        () -> Table.load(),
        () -> {
          synchronized (Stuck.class) {
            meet(SECOND_HOLDS, FIRST_HOLDS);
            Table.load(); // initializer
          }
        });
  }

  private static void meet(Gate ours, Gate theirs) {
    ours.open();
    theirs.pass();
  }
}
