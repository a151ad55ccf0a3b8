package handles;

import static kit.Schedule.check;
import static kit.Schedule.use;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Array;
import kit.HandOff;

/** VarHandles of every type, and the less direct ways to invoke one. */
final class Types {
  private Types() {}

  static final class Cell {
    boolean z;
    byte y;
    char c;
    short s;
    int i;
    long j;
    float f;
    double d;
    Object o;
  }

  private static final VarHandle CONSTANT = handle("j", long.class);

  static void cases() {
    type("z", boolean.class, false, true);
    type("y", byte.class, (byte) 0, (byte) -1);
    type("c", char.class, (char) 0, 'c');
    type("s", short.class, (short) 0, (short) -1);
    type("j", long.class, 0L, Long.MIN_VALUE);
    type("f", float.class, 0f, 1.5f);
    type("d", double.class, 0.0, 1.5);
    type("o", Object.class, null, "one");
    VarHandle exact = CONSTANT.withInvokeExactBehavior();
    MethodHandle add = CONSTANT.toMethodHandle(VarHandle.AccessMode.GET_AND_ADD);
    MethodHandle invoker =
        MethodHandles.varHandleInvoker(
            VarHandle.AccessMode.GET_AND_ADD,
            CONSTANT.accessModeType(VarHandle.AccessMode.GET_AND_ADD));
    MethodHandle opaque = CONSTANT.toMethodHandle(VarHandle.AccessMode.SET_OPAQUE);
    HandOff.of("constant VarHandle", Cell::new)
        .release("setRelease", x -> CONSTANT.setRelease(x, 1L))
        .acquire("getAcquire", x -> use((long) CONSTANT.getAcquire(x)))
        .both("a second handle", x -> handle("j", long.class).getAndAdd(x, 1L))
        .both("an exact handle", x -> use((long) exact.getAndAdd(x, 1L)))
        .both("toMethodHandle", x -> add.invoke(x, 1L))
        .both("varHandleInvoker", x -> invoker.invoke(CONSTANT, x, 1L))
        .releasesNothing("setOpaque as a method handle", x -> opaque.invoke(x, 1L));
  }

  private static void type(String field, Class<?> type, Object zero, Object one) {
    VarHandle h = handle(field, type);
    HandOff.of("VarHandle of a field of " + type.getSimpleName(), Cell::new)
        .release("setRelease", x -> h.setRelease(x, one))
        .acquire("getAcquire", x -> h.getAcquire(x))
        .acquire("compareAndSet", x -> check(h.compareAndSet(x, one, zero)))
        .release("compareAndSet", x -> check(h.compareAndSet(x, zero, one)))
        .release("compareAndExchange", x -> h.compareAndExchange(x, zero, one))
        .releasesNothing("failed compareAndExchange", x -> h.compareAndExchange(x, zero, one));
    VarHandle element = MethodHandles.arrayElementVarHandle(type.arrayType());
    HandOff.of("VarHandle of an array of " + type.getSimpleName(), () -> Array.newInstance(type, 2))
        .release("setVolatile", x -> element.setVolatile(x, 1, one))
        .acquire("getVolatile", x -> element.getVolatile(x, 1))
        .both("getAndSet", x -> element.getAndSet(x, 1, one))
        .neither("the next element", x -> element.getAndSet(x, 0, one));
  }

  private static VarHandle handle(String field, Class<?> type) {
    try {
      return MethodHandles.lookup().findVarHandle(Cell.class, field, type);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }
}
