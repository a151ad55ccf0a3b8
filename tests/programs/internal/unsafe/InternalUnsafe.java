package unsafe;

import static kit.Schedule.check;
import static kit.Schedule.until;
import static kit.Schedule.use;

import jdk.internal.misc.Unsafe;
import kit.HandOff;

/** The JDK's own Unsafe, which a program can reach with --add-exports. */
final class InternalUnsafe {
  private InternalUnsafe() {}

  private static final Unsafe U = Unsafe.getUnsafe();

  static final class Cell {
    volatile int i;
    volatile byte y;
    volatile byte neighbour;
    volatile Object o;
  }

  static void cases() {
    long i = U.objectFieldOffset(Cell.class, "i");
    HandOff.of("int", Cell::new)
        .release("write", x -> x.i = 1)
        .acquire("read", x -> use(x.i))
        .release("putIntVolatile", x -> U.putIntVolatile(x, i, 1))
        .release("putIntRelease", x -> U.putIntRelease(x, i, 1))
        .release("getAndAddIntRelease", x -> U.getAndAddIntRelease(x, i, 1))
        .release("compareAndExchangeIntRelease", x -> U.compareAndExchangeIntRelease(x, i, 0, 1))
        .acquire("getIntVolatile", x -> U.getIntVolatile(x, i))
        .acquire("getIntAcquire", x -> U.getIntAcquire(x, i))
        .acquire("getAndAddIntAcquire", x -> U.getAndAddIntAcquire(x, i, 1))
        .acquire("compareAndExchangeIntAcquire", x -> U.compareAndExchangeIntAcquire(x, i, 1, 2))
        .release("compareAndSetInt", x -> check(U.compareAndSetInt(x, i, 0, 2)))
        .acquire("compareAndSetInt", x -> check(U.compareAndSetInt(x, i, 1, 2)))
        .release("compareAndExchangeInt", x -> U.compareAndExchangeInt(x, i, 0, 2))
        .acquire("compareAndExchangeInt", x -> U.compareAndExchangeInt(x, i, 1, 2))
        .release("weakCompareAndSetInt", x -> until(() -> U.weakCompareAndSetInt(x, i, 0, 2)))
        .acquire("weakCompareAndSetInt", x -> until(() -> U.weakCompareAndSetInt(x, i, 1, 2)))
        .both("getAndAddInt", x -> U.getAndAddInt(x, i, 1))
        .both("getAndBitwiseOrInt", x -> U.getAndBitwiseOrInt(x, i, 2))
        .releasesNothing("putInt", x -> U.putInt(x, i, 1))
        .releasesNothing("putIntOpaque", x -> U.putIntOpaque(x, i, 1))
        .releasesNothing("failed compareAndSetInt", x -> check(!U.compareAndSetInt(x, i, 7, 1)))
        .releasesNothing("getAndAddIntAcquire", x -> U.getAndAddIntAcquire(x, i, 1))
        .acquiresNothing("getInt", x -> U.getInt(x, i))
        .acquiresNothing("getIntOpaque", x -> U.getIntOpaque(x, i))
        .acquiresNothing("getAndAddIntRelease", x -> U.getAndAddIntRelease(x, i, 1))
        .neither(
            "weakCompareAndSetIntPlain", x -> until(() -> U.weakCompareAndSetIntPlain(x, i, 1, 2)));
    long y = U.objectFieldOffset(Cell.class, "y");
    long neighbour = U.objectFieldOffset(Cell.class, "neighbour");
    HandOff.of("byte", Cell::new)
        .release("write", x -> x.y = 1)
        .acquire("read", x -> use(x.y))
        .release("compareAndSetByte", x -> check(U.compareAndSetByte(x, y, (byte) 0, (byte) 2)))
        .acquire("compareAndSetByte", x -> check(U.compareAndSetByte(x, y, (byte) 1, (byte) 2)))
        .neither("a byte of the same word", x -> U.getAndAddByte(x, neighbour, (byte) 1));
    long o = U.objectFieldOffset(Cell.class, "o");
    HandOff.of("reference", Cell::new)
        .release("write", x -> x.o = "one")
        .acquire("read", x -> use(x.o))
        .release("putReferenceRelease", x -> U.putReferenceRelease(x, o, "one"))
        .release("compareAndSetReference", x -> check(U.compareAndSetReference(x, o, null, "one")))
        .acquire("getReferenceAcquire", x -> U.getReferenceAcquire(x, o))
        .acquire("getAndSetReference", x -> U.getAndSetReference(x, o, "two"))
        .releasesNothing("putReferenceOpaque", x -> U.putReferenceOpaque(x, o, "one"));
  }
}
