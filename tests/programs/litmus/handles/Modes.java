package handles;

import static kit.Schedule.check;
import static kit.Schedule.until;
import static kit.Schedule.use;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.Callable;
import kit.HandOff;

/** Every access mode of a VarHandle, for each shape of its coordinates. */
final class Modes {
  private Modes() {}

  static final class Cell {
    static int shared;
    static int otherShared;
    int value;
    int neighbour;
  }

  static void cases() throws ReflectiveOperationException {
    MethodHandles.Lookup lookup = MethodHandles.lookup();
    field(
        lookup.findVarHandle(Cell.class, "value", int.class),
        lookup.findVarHandle(Cell.class, "neighbour", int.class));
    staticField(
        lookup.findStaticVarHandle(Cell.class, "shared", int.class),
        lookup.findStaticVarHandle(Cell.class, "otherShared", int.class));
    indexed("array element", MethodHandles.arrayElementVarHandle(int[].class), () -> new int[9]);
    // In the other byte order, the JDK makes every update a fully ordered compare-and-set.
    VarHandle bufferView =
        MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());
    indexed("direct buffer view", bufferView, () -> ByteBuffer.allocateDirect(16));
    // Later JDKs allow only plain access to the bytes of the heap.
    VarHandle arrayView =
        MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.nativeOrder());
    if (arrayView.isAccessModeSupported(VarHandle.AccessMode.GET_VOLATILE)) {
      indexed("byte array view", arrayView, () -> new byte[16]);
      HandOff.of("VarHandle of a heap buffer view", () -> ByteBuffer.allocate(16))
          .release("setRelease", x -> bufferView.setRelease(x, 8, 1))
          .acquire("getAcquire", x -> bufferView.getAcquire(x, 8))
          .acquire("a slice", x -> bufferView.getAcquire(x.slice(4, 8), 4));
    }
  }

  private static void field(VarHandle h, VarHandle neighbour) {
    HandOff.of("VarHandle of a field", Cell::new)
        .release("setVolatile", x -> h.setVolatile(x, 1))
        .acquire("getVolatile", x -> use((int) h.getVolatile(x)))
        .acquire("getAcquire", x -> use((int) h.getAcquire(x)))
        .acquire("failed compareAndSet", x -> check(!h.compareAndSet(x, 7, 2)))
        .release("setRelease", x -> h.setRelease(x, 1))
        .release("compareAndExchangeRelease", x -> h.compareAndExchangeRelease(x, 0, 1))
        .release("weakCompareAndSetRelease", x -> until(() -> h.weakCompareAndSetRelease(x, 0, 1)))
        .acquire("compareAndExchangeAcquire", x -> h.compareAndExchangeAcquire(x, 1, 2))
        .acquire("weakCompareAndSetAcquire", x -> until(() -> h.weakCompareAndSetAcquire(x, 1, 2)))
        .release("compareAndSet", x -> check(h.compareAndSet(x, 0, 2)))
        .acquire("compareAndSet", x -> check(h.compareAndSet(x, 1, 2)))
        .release("compareAndExchange", x -> h.compareAndExchange(x, 0, 2))
        .acquire("compareAndExchange", x -> h.compareAndExchange(x, 1, 2))
        .release("weakCompareAndSet", x -> until(() -> h.weakCompareAndSet(x, 0, 2)))
        .acquire("weakCompareAndSet", x -> until(() -> h.weakCompareAndSet(x, 1, 2)))
        .both("getAndSet", x -> h.getAndSet(x, 2))
        .release("getAndSetRelease", x -> h.getAndSetRelease(x, 2))
        .acquire("getAndSetAcquire", x -> h.getAndSetAcquire(x, 2))
        .releasesNothing("getAndSetAcquire", x -> h.getAndSetAcquire(x, 2))
        .acquiresNothing("getAndSetRelease", x -> h.getAndSetRelease(x, 2))
        .both("getAndAdd", x -> h.getAndAdd(x, 2))
        .release("getAndAddRelease", x -> h.getAndAddRelease(x, 2))
        .acquire("getAndAddAcquire", x -> h.getAndAddAcquire(x, 2))
        .releasesNothing("getAndAddAcquire", x -> h.getAndAddAcquire(x, 2))
        .acquiresNothing("getAndAddRelease", x -> h.getAndAddRelease(x, 2))
        .both("getAndBitwiseOr", x -> h.getAndBitwiseOr(x, 2))
        .release("getAndBitwiseOrRelease", x -> h.getAndBitwiseOrRelease(x, 2))
        .acquire("getAndBitwiseOrAcquire", x -> h.getAndBitwiseOrAcquire(x, 2))
        .releasesNothing("getAndBitwiseOrAcquire", x -> h.getAndBitwiseOrAcquire(x, 2))
        .acquiresNothing("getAndBitwiseOrRelease", x -> h.getAndBitwiseOrRelease(x, 2))
        .both("getAndBitwiseAnd", x -> h.getAndBitwiseAnd(x, 2))
        .release("getAndBitwiseAndRelease", x -> h.getAndBitwiseAndRelease(x, 2))
        .acquire("getAndBitwiseAndAcquire", x -> h.getAndBitwiseAndAcquire(x, 2))
        .releasesNothing("getAndBitwiseAndAcquire", x -> h.getAndBitwiseAndAcquire(x, 2))
        .acquiresNothing("getAndBitwiseAndRelease", x -> h.getAndBitwiseAndRelease(x, 2))
        .both("getAndBitwiseXor", x -> h.getAndBitwiseXor(x, 2))
        .release("getAndBitwiseXorRelease", x -> h.getAndBitwiseXorRelease(x, 2))
        .acquire("getAndBitwiseXorAcquire", x -> h.getAndBitwiseXorAcquire(x, 2))
        .releasesNothing("getAndBitwiseXorAcquire", x -> h.getAndBitwiseXorAcquire(x, 2))
        .acquiresNothing("getAndBitwiseXorRelease", x -> h.getAndBitwiseXorRelease(x, 2))
        .releasesNothing("set", x -> h.set(x, 1))
        .releasesNothing("setOpaque", x -> h.setOpaque(x, 1))
        .releasesNothing("failed compareAndSet", x -> check(!h.compareAndSet(x, 7, 1)))
        .releasesNothing("failed compareAndExchange", x -> h.compareAndExchange(x, 7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> h.compareAndExchangeAcquire(x, 1, 2))
        .acquiresNothing("get", x -> h.get(x))
        .acquiresNothing("getOpaque", x -> h.getOpaque(x))
        .acquiresNothing("setVolatile", x -> h.setVolatile(x, 2))
        .acquiresNothing("compareAndExchangeRelease", x -> h.compareAndExchangeRelease(x, 1, 2))
        .neither("weakCompareAndSetPlain", x -> until(() -> h.weakCompareAndSetPlain(x, 1, 2)))
        .neither("another field", x -> neighbour.getAndAdd(x, 1))
        .neither("bytecode", x -> x.value++);
  }

  private static void staticField(VarHandle h, VarHandle other) {
    HandOff.ofShared("VarHandle of a static", () -> Cell.shared = 0)
        .release("setVolatile", x -> h.setVolatile(1))
        .acquire("getVolatile", x -> use((int) h.getVolatile()))
        .acquire("getAcquire", x -> use((int) h.getAcquire()))
        .acquire("failed compareAndSet", x -> check(!h.compareAndSet(7, 2)))
        .release("setRelease", x -> h.setRelease(1))
        .release("compareAndExchangeRelease", x -> h.compareAndExchangeRelease(0, 1))
        .release("weakCompareAndSetRelease", x -> until(() -> h.weakCompareAndSetRelease(0, 1)))
        .acquire("compareAndExchangeAcquire", x -> h.compareAndExchangeAcquire(1, 2))
        .acquire("weakCompareAndSetAcquire", x -> until(() -> h.weakCompareAndSetAcquire(1, 2)))
        .release("compareAndSet", x -> check(h.compareAndSet(0, 2)))
        .acquire("compareAndSet", x -> check(h.compareAndSet(1, 2)))
        .release("compareAndExchange", x -> h.compareAndExchange(0, 2))
        .acquire("compareAndExchange", x -> h.compareAndExchange(1, 2))
        .release("weakCompareAndSet", x -> until(() -> h.weakCompareAndSet(0, 2)))
        .acquire("weakCompareAndSet", x -> until(() -> h.weakCompareAndSet(1, 2)))
        .both("getAndSet", x -> h.getAndSet(2))
        .release("getAndSetRelease", x -> h.getAndSetRelease(2))
        .acquire("getAndSetAcquire", x -> h.getAndSetAcquire(2))
        .releasesNothing("getAndSetAcquire", x -> h.getAndSetAcquire(2))
        .acquiresNothing("getAndSetRelease", x -> h.getAndSetRelease(2))
        .both("getAndAdd", x -> h.getAndAdd(2))
        .release("getAndAddRelease", x -> h.getAndAddRelease(2))
        .acquire("getAndAddAcquire", x -> h.getAndAddAcquire(2))
        .releasesNothing("getAndAddAcquire", x -> h.getAndAddAcquire(2))
        .acquiresNothing("getAndAddRelease", x -> h.getAndAddRelease(2))
        .both("getAndBitwiseOr", x -> h.getAndBitwiseOr(2))
        .release("getAndBitwiseOrRelease", x -> h.getAndBitwiseOrRelease(2))
        .acquire("getAndBitwiseOrAcquire", x -> h.getAndBitwiseOrAcquire(2))
        .releasesNothing("getAndBitwiseOrAcquire", x -> h.getAndBitwiseOrAcquire(2))
        .acquiresNothing("getAndBitwiseOrRelease", x -> h.getAndBitwiseOrRelease(2))
        .both("getAndBitwiseAnd", x -> h.getAndBitwiseAnd(2))
        .release("getAndBitwiseAndRelease", x -> h.getAndBitwiseAndRelease(2))
        .acquire("getAndBitwiseAndAcquire", x -> h.getAndBitwiseAndAcquire(2))
        .releasesNothing("getAndBitwiseAndAcquire", x -> h.getAndBitwiseAndAcquire(2))
        .acquiresNothing("getAndBitwiseAndRelease", x -> h.getAndBitwiseAndRelease(2))
        .both("getAndBitwiseXor", x -> h.getAndBitwiseXor(2))
        .release("getAndBitwiseXorRelease", x -> h.getAndBitwiseXorRelease(2))
        .acquire("getAndBitwiseXorAcquire", x -> h.getAndBitwiseXorAcquire(2))
        .releasesNothing("getAndBitwiseXorAcquire", x -> h.getAndBitwiseXorAcquire(2))
        .acquiresNothing("getAndBitwiseXorRelease", x -> h.getAndBitwiseXorRelease(2))
        .releasesNothing("set", x -> h.set(1))
        .releasesNothing("setOpaque", x -> h.setOpaque(1))
        .releasesNothing("failed compareAndSet", x -> check(!h.compareAndSet(7, 1)))
        .releasesNothing("failed compareAndExchange", x -> h.compareAndExchange(7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> h.compareAndExchangeAcquire(1, 2))
        .acquiresNothing("get", x -> h.get())
        .acquiresNothing("getOpaque", x -> h.getOpaque())
        .acquiresNothing("setVolatile", x -> h.setVolatile(2))
        .acquiresNothing("compareAndExchangeRelease", x -> h.compareAndExchangeRelease(1, 2))
        .neither("weakCompareAndSetPlain", x -> until(() -> h.weakCompareAndSetPlain(1, 2)))
        .neither("another static", x -> other.getAndAdd(1));
  }

  private static void indexed(String name, VarHandle h, Callable<Object> factory) {
    HandOff.of("VarHandle of " + name, factory)
        .release("setVolatile", x -> h.setVolatile(x, 8, 1))
        .acquire("getVolatile", x -> use((int) h.getVolatile(x, 8)))
        .acquire("getAcquire", x -> use((int) h.getAcquire(x, 8)))
        .acquire("failed compareAndSet", x -> check(!h.compareAndSet(x, 8, 7, 2)))
        .release("setRelease", x -> h.setRelease(x, 8, 1))
        .release("compareAndExchangeRelease", x -> h.compareAndExchangeRelease(x, 8, 0, 1))
        .release(
            "weakCompareAndSetRelease", x -> until(() -> h.weakCompareAndSetRelease(x, 8, 0, 1)))
        .acquire("compareAndExchangeAcquire", x -> h.compareAndExchangeAcquire(x, 8, 1, 2))
        .acquire(
            "weakCompareAndSetAcquire", x -> until(() -> h.weakCompareAndSetAcquire(x, 8, 1, 2)))
        .release("compareAndSet", x -> check(h.compareAndSet(x, 8, 0, 2)))
        .acquire("compareAndSet", x -> check(h.compareAndSet(x, 8, 1, 2)))
        .release("compareAndExchange", x -> h.compareAndExchange(x, 8, 0, 2))
        .acquire("compareAndExchange", x -> h.compareAndExchange(x, 8, 1, 2))
        .release("weakCompareAndSet", x -> until(() -> h.weakCompareAndSet(x, 8, 0, 2)))
        .acquire("weakCompareAndSet", x -> until(() -> h.weakCompareAndSet(x, 8, 1, 2)))
        .both("getAndSet", x -> h.getAndSet(x, 8, 2))
        .release("getAndSetRelease", x -> h.getAndSetRelease(x, 8, 2))
        .acquire("getAndSetAcquire", x -> h.getAndSetAcquire(x, 8, 2))
        .releasesNothing("getAndSetAcquire", x -> h.getAndSetAcquire(x, 8, 2))
        .acquiresNothing("getAndSetRelease", x -> h.getAndSetRelease(x, 8, 2))
        .both("getAndAdd", x -> h.getAndAdd(x, 8, 2))
        .release("getAndAddRelease", x -> h.getAndAddRelease(x, 8, 2))
        .acquire("getAndAddAcquire", x -> h.getAndAddAcquire(x, 8, 2))
        .releasesNothing("getAndAddAcquire", x -> h.getAndAddAcquire(x, 8, 2))
        .acquiresNothing("getAndAddRelease", x -> h.getAndAddRelease(x, 8, 2))
        .both("getAndBitwiseOr", x -> h.getAndBitwiseOr(x, 8, 2))
        .release("getAndBitwiseOrRelease", x -> h.getAndBitwiseOrRelease(x, 8, 2))
        .acquire("getAndBitwiseOrAcquire", x -> h.getAndBitwiseOrAcquire(x, 8, 2))
        .releasesNothing("getAndBitwiseOrAcquire", x -> h.getAndBitwiseOrAcquire(x, 8, 2))
        .acquiresNothing("getAndBitwiseOrRelease", x -> h.getAndBitwiseOrRelease(x, 8, 2))
        .both("getAndBitwiseAnd", x -> h.getAndBitwiseAnd(x, 8, 2))
        .release("getAndBitwiseAndRelease", x -> h.getAndBitwiseAndRelease(x, 8, 2))
        .acquire("getAndBitwiseAndAcquire", x -> h.getAndBitwiseAndAcquire(x, 8, 2))
        .releasesNothing("getAndBitwiseAndAcquire", x -> h.getAndBitwiseAndAcquire(x, 8, 2))
        .acquiresNothing("getAndBitwiseAndRelease", x -> h.getAndBitwiseAndRelease(x, 8, 2))
        .both("getAndBitwiseXor", x -> h.getAndBitwiseXor(x, 8, 2))
        .release("getAndBitwiseXorRelease", x -> h.getAndBitwiseXorRelease(x, 8, 2))
        .acquire("getAndBitwiseXorAcquire", x -> h.getAndBitwiseXorAcquire(x, 8, 2))
        .releasesNothing("getAndBitwiseXorAcquire", x -> h.getAndBitwiseXorAcquire(x, 8, 2))
        .acquiresNothing("getAndBitwiseXorRelease", x -> h.getAndBitwiseXorRelease(x, 8, 2))
        .releasesNothing("set", x -> h.set(x, 8, 1))
        .releasesNothing("setOpaque", x -> h.setOpaque(x, 8, 1))
        .releasesNothing("failed compareAndSet", x -> check(!h.compareAndSet(x, 8, 7, 1)))
        .releasesNothing("failed compareAndExchange", x -> h.compareAndExchange(x, 8, 7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> h.compareAndExchangeAcquire(x, 8, 1, 2))
        .acquiresNothing("get", x -> h.get(x, 8))
        .acquiresNothing("getOpaque", x -> h.getOpaque(x, 8))
        .acquiresNothing("setVolatile", x -> h.setVolatile(x, 8, 2))
        .acquiresNothing("compareAndExchangeRelease", x -> h.compareAndExchangeRelease(x, 8, 1, 2))
        .neither("weakCompareAndSetPlain", x -> until(() -> h.weakCompareAndSetPlain(x, 8, 1, 2)))
        .neither("another index", x -> h.getAndAdd(x, 4, 1));
  }
}
