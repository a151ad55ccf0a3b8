package handles;

import static kit.Schedule.check;
import static kit.Schedule.use;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.concurrent.atomic.AtomicLong;
import kit.HandOff;
import sun.misc.Unsafe;

/** Weak accesses that a fence strengthens, and method handles of volatile fields. */
@SuppressWarnings({"deprecation", "removal"})
final class Fences {
  private Fences() {}

  static final class Cell {
    static final VarHandle SHARED = handleOfShared();
    static int shared;
    static volatile String published;
    int value;
    volatile long flag;

    private static VarHandle handleOfShared() {
      try {
        return MethodHandles.lookup().findStaticVarHandle(Cell.class, "shared", int.class);
      } catch (ReflectiveOperationException e) {
        throw new AssertionError(e);
      }
    }
  }

  static void cases() throws ReflectiveOperationException {
    Field instance = Unsafe.class.getDeclaredField("theUnsafe");
    instance.setAccessible(true);
    field((Unsafe) instance.get(null));
    staticField();
    element();
    atomic();
    accessors();
  }

  private static void field(Unsafe unsafe) throws ReflectiveOperationException {
    VarHandle h = MethodHandles.lookup().findVarHandle(Cell.class, "value", int.class);
    long offset = unsafe.objectFieldOffset(Cell.class.getDeclaredField("value"));
    HandOff.of("a fenced field", Cell::new)
        .release("setRelease", x -> h.setRelease(x, 1))
        .acquire("getAcquire", x -> use((int) h.getAcquire(x)))
        .release(
            "a plain store",
            x -> {
              VarHandle.releaseFence();
              x.value = 1;
            })
        .release(
            "set",
            x -> {
              VarHandle.fullFence();
              h.set(x, 1);
            })
        .release(
            "setOpaque",
            x -> {
              VarHandle.releaseFence();
              h.setOpaque(x, 1);
            })
        .release(
            "putInt",
            x -> {
              unsafe.storeFence();
              unsafe.putInt(x, offset, 1);
            })
        .acquire(
            "a plain load",
            x -> {
              int value = x.value;
              VarHandle.acquireFence();
              use(value);
            })
        .acquire(
            "getOpaque",
            x -> {
              int value = (int) h.getOpaque(x);
              VarHandle.acquireFence();
              use(value);
            })
        .acquire(
            "getInt",
            x -> {
              int value = unsafe.getInt(x, offset);
              unsafe.loadFence();
              use(value);
            })
        .releasesNothing(
            "a fence after the store",
            x -> {
              h.setOpaque(x, 1);
              VarHandle.releaseFence();
            })
        .acquiresNothing(
            "a fence before the load",
            x -> {
              VarHandle.acquireFence();
              use((int) h.getOpaque(x));
            });
  }

  private static void staticField() {
    HandOff.ofShared("a fenced static", Object::new)
        .release(
            "setOpaque",
            x -> {
              VarHandle.releaseFence();
              Cell.SHARED.setOpaque(1);
            })
        .acquire("getAcquire", x -> use((int) Cell.SHARED.getAcquire()));
  }

  private static void element() {
    VarHandle h = MethodHandles.arrayElementVarHandle(long[].class);
    HandOff.of("a fenced element", () -> new long[4])
        .release(
            "setOpaque",
            x -> {
              VarHandle.releaseFence();
              h.setOpaque(x, 2, 1L);
            })
        .acquire("getAcquire", x -> use((long) h.getAcquire(x, 2)))
        .acquiresNothing("another element", x -> use((long) h.getAcquire(x, 1)));
  }

  private static void atomic() {
    HandOff.of("a fenced atomic", AtomicLong::new)
        .release("set", x -> x.set(1))
        .acquire("get", x -> x.get())
        .release(
            "setOpaque",
            x -> {
              VarHandle.releaseFence();
              x.setOpaque(1);
            })
        .acquire(
            "getPlain",
            x -> {
              x.getPlain();
              VarHandle.acquireFence();
            });
  }

  private static void accessors() throws ReflectiveOperationException {
    MethodHandles.Lookup lookup = MethodHandles.lookup();
    MethodHandle getter = lookup.findGetter(Cell.class, "flag", long.class);
    MethodHandle setter = lookup.findSetter(Cell.class, "flag", long.class);
    MethodHandle plain = lookup.findSetter(Cell.class, "value", int.class);
    check(lookup.revealDirect(getter).getName().equals("flag"));
    check(MethodHandles.reflectAs(Field.class, setter).getName().equals("flag"));
    HandOff.of("handles of a volatile field", Cell::new)
        .release(
            "setter",
            x -> {
              setter.invokeExact(x, 7L);
            })
        .acquire("getter", x -> check((long) getter.invokeExact(x) == 7))
        .releasesNothing("getter", x -> getter.invoke(x))
        .neither("a plain field's setter", x -> plain.invoke(x, 1));
    MethodHandle get = lookup.findStaticGetter(Cell.class, "published", String.class);
    MethodHandle set = lookup.findStaticSetter(Cell.class, "published", String.class);
    HandOff.ofShared("handles of a volatile static", Object::new)
        .release("write", x -> Cell.published = "one")
        .acquire("read", x -> use(Cell.published))
        .release("setter", x -> set.invoke("one"))
        .acquire("getter", x -> check(get.invoke().equals("one")));
  }
}
