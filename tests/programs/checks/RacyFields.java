import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.use;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;
import kit.Body;

/** Scenarios of {@code data-race} on fields. */
final class RacyFields {
  private static int total;
  private static int joinedTotal;

  private RacyFields() {}

  /** Only the simple name counts. */
  @interface IntendedRace {}

  @interface Unrelated {}

  static final class Elsewhere {
    @Retention(RetentionPolicy.RUNTIME)
    @interface IntendedRace {}
  }

  static class Box implements Cloneable {
    int count;
    long wide;
    double ratio;
    Object item;
    volatile boolean ready;
    @IntendedRace int hits;
    @Elsewhere.IntendedRace int misses;
    @Unrelated int errors;

    Box copy() throws CloneNotSupportedException {
      return (Box) super.clone(); // found
    }
  }

  static final class Crate extends Box {}

  static class Field {
    Field(Box type) {
      use(type.count);
    }
  }

  static final class TextField extends Field {
    static final Box TYPE = new Box();

    static {
      TYPE.count = 1;
    }

    TextField() {
      super(TYPE);
    }
  }

  static final class Ring {
    private int cursor;
    private long sequence;

    int next() {
      int last = cursor; // found
      if (last < 100) {
        cursor = (last + 1) % 7; // found
      }
      return last;
    }

    void publish(long value) {
      VarHandle.releaseFence();
      sequence = value;
    }
  }

  public static void superConstructorUsesWhatTheInitializerMade() throws Exception {
    inTurn(() -> use(new TextField()), () -> use(new TextField()));
  }

  public static void counterIsNoCache() throws Exception {
    Ring ring = new Ring();
    inTurn(ring::next, ring::next);
  }

  public static void fencedStores() throws Exception {
    Ring ring = new Ring();
    inTurn(() -> ring.publish(1), () -> ring.publish(2));
  }

  public static void optimisticRead() throws Exception {
    Box box = new Box();
    StampedLock lock = new StampedLock();
    inTurn(
        () -> {
          long stamp = lock.tryOptimisticRead();
          int count = box.count;
          use(lock.validate(stamp) ? count : 0);
        },
        () -> {
          long stamp = lock.writeLock();
          box.count = 1;
          lock.unlockWrite(stamp);
        });
  }

  static final class Point {
    private final int x = "abc".length();
    private int hash;
    private long serial;
    private int visits;
    private String text;

    int hash() {
      int known = hash;
      if (known == 0) {
        known = 31 * x + 7;
        hash = known;
      }
      return known;
    }

    long serial() {
      if (serial == 0) { // found
        serial = System.nanoTime() | 1; // found
      }
      return serial;
    }

    int visit() {
      return ++visits; // found
    }

    String text() {
      if (text == null) { // found
        text = "x=" + x; // found
      }
      return text;
    }
  }

  static final class Sealed {
    final Box box = new Box();
    final int[] numbers = new int[1];

    Sealed() {
      box.count = 1;
      numbers[0] = 1;
    }
  }

  static final class Defaults {
    static int size = "four".length();
  }

  public static void writeAndRead() throws Exception {
    Box box = new Box();
    inTurn(
        () -> box.count = 1, // found
        () -> use(box.count)); // found
  }

  public static void readAndWrite() throws Exception {
    Box box = new Box();
    inTurn(
        () -> use(box.wide), // found
        () -> box.wide = 1); // found
  }

  public static void twoWrites() throws Exception {
    Box box = new Box();
    inTurn(
        () -> box.ratio = 1, // found
        () -> box.ratio = 2); // found
  }

  public static void twoReads() throws Exception {
    Box box = new Box();
    box.item = "";
    inTurn(() -> use(box.item), () -> use(box.item));
  }

  public static void otherFieldOrObject() throws Exception {
    Box box = new Box();
    Box other = new Box();
    inTurn(() -> box.count = 1, () -> box.wide = 1, () -> other.count = 1);
  }

  public static void inheritedField() throws Exception {
    Crate crate = new Crate();
    Box same = crate;
    inTurn(
        () -> crate.item = "a", // found
        () -> same.item = "b"); // found
  }

  public static void staticField() throws Exception {
    inTurn(
        () -> total = 1, // found
        () -> use(total)); // found
  }

  public static void staticFieldAfterJoin() throws Exception {
    joinedTotal = 1;
    start(() -> joinedTotal++).join();
    use(joinedTotal);
  }

  public static void staticInitializer() throws Exception {
    inTurn(() -> use(Defaults.size), () -> use(Defaults.size));
  }

  public static void writeAfterOnlyOneOfTwoReaders() throws Exception {
    Box box = new Box();
    inTurn(
        () -> use(box.count), // found
        () -> box.ready = box.count == 0,
        () -> {
          check(box.ready);
          box.count = 1; // found
        });
  }

  public static void oneMonitor() throws Exception {
    Box box = new Box();
    Body add =
        () -> {
          synchronized (box) {
            box.count++;
          }
        };
    inTurn(add, add);
  }

  public static void twoMonitors() throws Exception {
    Box box = new Box();
    Body add =
        () -> {
          synchronized (new Object()) {
            box.count++; // found
          }
        };
    inTurn(add, add);
  }

  public static void writeUnderReadLock() throws Exception {
    Box box = new Box();
    Lock lock = new ReentrantReadWriteLock().readLock();
    Body add =
        () -> {
          lock.lock();
          box.count++; // found
          lock.unlock();
        };
    inTurn(add, add);
  }

  public static void volatileFlag() throws Exception {
    Box box = new Box();
    inTurn(
        () -> {
          box.count = 1;
          box.ready = true;
          box.wide = 1; // found
        },
        () -> {
          check(box.ready && box.count == 1);
          use(box.wide); // found
        });
  }

  public static void cloneReadsEveryField() throws Exception {
    Box box = new Box();
    inTurn(
        () -> box.count = 1, // found
        box::copy);
  }

  public static void lazyPrimitive() throws Exception {
    Point point = new Point();
    inTurn(point::hash, point::hash);
  }

  public static void lazyPrimitiveThatVaries() throws Exception {
    Point point = new Point();
    inTurn(point::serial, () -> check(point.serial() != 0));
  }

  public static void lazyReference() throws Exception {
    Point point = new Point();
    inTurn(point::text, point::text);
  }

  public static void counter() throws Exception {
    Point point = new Point();
    inTurn(point::visit, point::visit);
  }

  public static void intendedRaces() throws Exception {
    Box box = new Box();
    inTurn(() -> box.hits++, () -> box.hits++);
    inTurn(() -> box.misses++, () -> box.misses++);
  }

  public static void otherAnnotation() throws Exception {
    Box box = new Box();
    inTurn(
        () -> box.errors++, // found
        () -> box.errors++); // found
  }

  public static void publishedThroughFinalFields() throws Exception {
    AtomicReference<Sealed> slot = new AtomicReference<>();
    inTurn(
        () -> slot.setOpaque(new Sealed()),
        () -> check(slot.getOpaque().box.count + slot.getOpaque().numbers[0] == 2));
  }

  public static void changedAfterTheConstructor() throws Exception {
    AtomicReference<Sealed> slot = new AtomicReference<>();
    inTurn(
        () -> {
          slot.setOpaque(new Sealed());
          slot.getOpaque().box.count = 2; // found
        },
        () -> use(slot.getOpaque().box.count)); // found
  }

  /** The race is on the reference, and not on what its final fields lead to. */
  public static void publishedThroughAPlainField() throws Exception {
    Box slot = new Box();
    inTurn(
        () -> slot.item = new Sealed(), // found
        () -> {
          Sealed sealed = (Sealed) slot.item; // found
          check(sealed.box.count == 1);
        });
  }
}
