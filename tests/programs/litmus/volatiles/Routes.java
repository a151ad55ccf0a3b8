package volatiles;

import static kit.Schedule.check;
import static kit.Schedule.use;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceFieldUpdater;
import kit.HandOff;
import sun.misc.Unsafe;

/** One field is one variable, whether bytecode, an updater, reflection or Unsafe reaches it. */
@SuppressWarnings({"deprecation", "removal"})
final class Routes {
  private Routes() {}

  static class Cell {
    static volatile int shared;
    volatile int i;
    volatile int neighbour;
    volatile long j;
    volatile String o;
    int plain;
  }

  static final class Derived extends Cell {}

  static void cases() throws ReflectiveOperationException {
    Field instance = Unsafe.class.getDeclaredField("theUnsafe");
    instance.setAccessible(true);
    Unsafe unsafe = (Unsafe) instance.get(null);
    intField(unsafe);
    longField(unsafe);
    referenceField(unsafe);
    staticField(unsafe);
    elements(unsafe);
  }

  private static void intField(Unsafe unsafe) throws ReflectiveOperationException {
    var updater = AtomicIntegerFieldUpdater.newUpdater(Cell.class, "i");
    var neighbour = AtomicIntegerFieldUpdater.newUpdater(Cell.class, "neighbour");
    Field field = Cell.class.getDeclaredField("i");
    Field plain = Cell.class.getDeclaredField("plain");
    VarHandle handle = MethodHandles.lookup().findVarHandle(Derived.class, "i", int.class);
    MethodHandle getter = MethodHandles.lookup().unreflectGetter(field);
    MethodHandle setter = MethodHandles.lookup().unreflectSetter(field);
    long offset = unsafe.objectFieldOffset(field);
    HandOff.of("int field", Derived::new)
        .release("write", x -> x.i = 1)
        .acquire("read", x -> use(x.i))
        .release("updater set", x -> updater.set(x, 1))
        .release("updater lazySet", x -> updater.lazySet(x, 1))
        .release("Field.setInt", x -> field.setInt(x, 1))
        .release("Field.set", x -> field.set(x, 1))
        .release("VarHandle", x -> handle.setVolatile(x, 1))
        .release("setter handle", x -> setter.invoke(x, 1))
        .release("putIntVolatile", x -> unsafe.putIntVolatile(x, offset, 1))
        .release("putOrderedInt", x -> unsafe.putOrderedInt(x, offset, 1))
        .acquire("updater get", x -> updater.get(x))
        .acquire("Field.getInt", x -> field.getInt(x))
        .acquire("Field.get", x -> field.get(x))
        .acquire("VarHandle", x -> handle.getVolatile(x))
        .acquire("getter handle", x -> getter.invoke(x))
        .acquire("getIntVolatile", x -> unsafe.getIntVolatile(x, offset))
        .release("compareAndSet", x -> check(updater.compareAndSet(x, 0, 2)))
        .acquire("compareAndSet", x -> check(updater.compareAndSet(x, 1, 2)))
        .both("getAndSet", x -> updater.getAndSet(x, 2))
        .both("getAndIncrement", x -> updater.getAndIncrement(x))
        .both("decrementAndGet", x -> updater.decrementAndGet(x))
        .both("addAndGet", x -> updater.addAndGet(x, 2))
        .both("updateAndGet", x -> updater.updateAndGet(x, v -> v + 1))
        .both("getAndAccumulate", x -> updater.getAndAccumulate(x, 2, Integer::sum))
        .release("compareAndSwapInt", x -> check(unsafe.compareAndSwapInt(x, offset, 0, 2)))
        .acquire("compareAndSwapInt", x -> check(unsafe.compareAndSwapInt(x, offset, 1, 2)))
        .both("getAndAddInt", x -> unsafe.getAndAddInt(x, offset, 1))
        .both("getAndSetInt", x -> unsafe.getAndSetInt(x, offset, 2))
        .releasesNothing("failed compareAndSet", x -> check(!updater.compareAndSet(x, 7, 1)))
        .releasesNothing(
            "failed compareAndSwapInt", x -> check(!unsafe.compareAndSwapInt(x, offset, 7, 1)))
        .releasesNothing("putInt", x -> unsafe.putInt(x, offset, 1))
        .acquiresNothing("getInt", x -> unsafe.getInt(x, offset))
        .neither("the neighbour's updater", x -> neighbour.incrementAndGet(x))
        .neither("reflection on a plain field", x -> plain.setInt(x, plain.getInt(x) + 1));
  }

  private static void longField(Unsafe unsafe) throws ReflectiveOperationException {
    var updater = AtomicLongFieldUpdater.newUpdater(Cell.class, "j");
    Field field = Cell.class.getDeclaredField("j");
    long offset = unsafe.objectFieldOffset(field);
    HandOff.of("long field", Cell::new)
        .release("write", x -> x.j = 1)
        .acquire("read", x -> use(x.j))
        .release("updater set", x -> updater.set(x, 1))
        .release("updater lazySet", x -> updater.lazySet(x, 1))
        .release("setLong", x -> field.setLong(x, 1))
        .release("putLongVolatile", x -> unsafe.putLongVolatile(x, offset, 1))
        .release("putOrderedLong", x -> unsafe.putOrderedLong(x, offset, 1))
        .acquire("updater get", x -> updater.get(x))
        .acquire("getLong", x -> field.getLong(x))
        .acquire("getLongVolatile", x -> unsafe.getLongVolatile(x, offset))
        .release("compareAndSet", x -> check(updater.compareAndSet(x, 0, 2)))
        .acquire("compareAndSet", x -> check(updater.compareAndSet(x, 1, 2)))
        .both("getAndSet", x -> updater.getAndSet(x, 2))
        .both("getAndAdd", x -> updater.getAndAdd(x, 2))
        .both("incrementAndGet", x -> updater.incrementAndGet(x))
        .both("getAndUpdate", x -> updater.getAndUpdate(x, v -> v + 1))
        .release("compareAndSwapLong", x -> check(unsafe.compareAndSwapLong(x, offset, 0, 2)))
        .acquire("compareAndSwapLong", x -> check(unsafe.compareAndSwapLong(x, offset, 1, 2)))
        .both("getAndAddLong", x -> unsafe.getAndAddLong(x, offset, 1))
        .both("getAndSetLong", x -> unsafe.getAndSetLong(x, offset, 2))
        .releasesNothing("failed compareAndSet", x -> check(!updater.compareAndSet(x, 7, 1)))
        .releasesNothing("putLong", x -> unsafe.putLong(x, offset, 1));
  }

  private static void referenceField(Unsafe unsafe) throws ReflectiveOperationException {
    var updater = AtomicReferenceFieldUpdater.newUpdater(Cell.class, String.class, "o");
    Field field = Cell.class.getDeclaredField("o");
    long offset = unsafe.objectFieldOffset(field);
    HandOff.of("reference field", Cell::new)
        .release("write", x -> x.o = "one")
        .acquire("read", x -> use(x.o))
        .release("updater set", x -> updater.set(x, "one"))
        .release("updater lazySet", x -> updater.lazySet(x, "one"))
        .release("Field.set", x -> field.set(x, "one"))
        .release("putObjectVolatile", x -> unsafe.putObjectVolatile(x, offset, "one"))
        .release("putOrderedObject", x -> unsafe.putOrderedObject(x, offset, "one"))
        .release("compareAndSet", x -> check(updater.compareAndSet(x, null, "one")))
        .release(
            "compareAndSwapObject", x -> check(unsafe.compareAndSwapObject(x, offset, null, "one")))
        .acquire("updater get", x -> updater.get(x))
        .acquire("Field.get", x -> field.get(x))
        .acquire("getObjectVolatile", x -> unsafe.getObjectVolatile(x, offset))
        .acquire("compareAndSet", x -> check(updater.compareAndSet(x, "one", "two")))
        .acquire(
            "compareAndSwapObject",
            x -> check(unsafe.compareAndSwapObject(x, offset, "one", "two")))
        .both("getAndSet", x -> updater.getAndSet(x, "two"))
        .both("updateAndGet", x -> updater.updateAndGet(x, v -> "two"))
        .both("getAndSetObject", x -> unsafe.getAndSetObject(x, offset, "two"))
        .releasesNothing(
            "failed compareAndSet", x -> check(!updater.compareAndSet(x, "other", "one")))
        .releasesNothing("putObject", x -> unsafe.putObject(x, offset, "one"))
        .acquiresNothing("getObject", x -> unsafe.getObject(x, offset));
  }

  private static void staticField(Unsafe unsafe) throws ReflectiveOperationException {
    Field field = Cell.class.getDeclaredField("shared");
    VarHandle handle = MethodHandles.lookup().unreflectVarHandle(field);
    Object base = unsafe.staticFieldBase(field);
    long offset = unsafe.staticFieldOffset(field);
    HandOff.ofShared("static field", Object::new)
        .release("write", x -> Cell.shared = 1)
        .acquire("read", x -> use(Cell.shared))
        .release("setInt", x -> field.setInt(null, 1))
        .release("setRelease", x -> handle.setRelease(1))
        .release("putIntVolatile", x -> unsafe.putIntVolatile(base, offset, 1))
        .acquire("getInt", x -> field.getInt(null))
        .acquire("getAcquire", x -> handle.getAcquire())
        .acquire("getIntVolatile", x -> unsafe.getIntVolatile(base, offset));
  }

  private static void elements(Unsafe unsafe) {
    VarHandle handle = MethodHandles.arrayElementVarHandle(Object[].class);
    long first = unsafe.arrayBaseOffset(Object[].class);
    long second = first + unsafe.arrayIndexScale(Object[].class);
    HandOff.of("array element", () -> new Object[2])
        .release("putOrderedObject", x -> unsafe.putOrderedObject(x, second, "one"))
        .acquire("getObjectVolatile", x -> unsafe.getObjectVolatile(x, second))
        .both("VarHandle", x -> handle.getAndSet(x, 1, "two"))
        .neither("another element", x -> unsafe.getAndSetObject(x, first, "two"))
        .neither("bytecode", x -> x[1] = x[1]);
  }
}
