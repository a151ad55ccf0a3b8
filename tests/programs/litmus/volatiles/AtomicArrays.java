package volatiles;

import static kit.Schedule.check;
import static kit.Schedule.until;

import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReferenceArray;
import kit.HandOff;

/** Every access mode of the atomic arrays. Each element is a variable. */
final class AtomicArrays {
  private AtomicArrays() {}

  static void cases() {
    ints();
    longs();
    references();
  }

  private static void ints() {
    HandOff.of("AtomicIntegerArray", () -> new AtomicIntegerArray(2))
        .release("set", x -> x.set(1, 1))
        .acquire("get", x -> x.get(1))
        .acquire("getAcquire", x -> x.getAcquire(1))
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet(1, 1))
        .release("setRelease", x -> x.setRelease(1, 1))
        .release("compareAndSet", x -> check(x.compareAndSet(1, 0, 1)))
        .release("compareAndExchange", x -> x.compareAndExchange(1, 0, 1))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, 0, 1))
        .release(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(1, 0, 1)))
        .release("weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(1, 0, 1)))
        .acquire("compareAndSet", x -> check(x.compareAndSet(1, 1, 2)))
        .acquire("compareAndExchange", x -> x.compareAndExchange(1, 1, 2))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 1, 2))
        .acquire(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(1, 1, 2)))
        .acquire("weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 1, 2)))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet(1, 7, 2)))
        .both("getAndSet", x -> x.getAndSet(1, 2))
        .both("getAndUpdate", x -> x.getAndUpdate(1, v -> 2))
        .both("updateAndGet", x -> x.updateAndGet(1, v -> 2))
        .both("getAndAccumulate", x -> x.getAndAccumulate(1, 2, (v, w) -> w))
        .both("accumulateAndGet", x -> x.accumulateAndGet(1, 2, (v, w) -> w))
        .both("getAndIncrement", x -> x.getAndIncrement(1))
        .both("getAndDecrement", x -> x.getAndDecrement(1))
        .both("getAndAdd", x -> x.getAndAdd(1, 2))
        .both("incrementAndGet", x -> x.incrementAndGet(1))
        .both("decrementAndGet", x -> x.decrementAndGet(1))
        .both("addAndGet", x -> x.addAndGet(1, 2))
        .releasesNothing("get", x -> x.get(1))
        .releasesNothing("setPlain", x -> x.setPlain(1, 1))
        .releasesNothing("setOpaque", x -> x.setOpaque(1, 1))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet(1, 7, 1)))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange(1, 7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 1, 2))
        .releasesNothing(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 1, 2)))
        .acquiresNothing("set", x -> x.set(1, 2))
        .acquiresNothing("getPlain", x -> x.getPlain(1))
        .acquiresNothing("getOpaque", x -> x.getOpaque(1))
        .acquiresNothing("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, 1, 2))
        .acquiresNothing(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(1, 1, 2)))
        .neither("weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain(1, 1, 2)))
        .neither("another element", x -> x.getAndSet(0, 1));
  }

  private static void longs() {
    HandOff.of("AtomicLongArray", () -> new AtomicLongArray(2))
        .release("set", x -> x.set(1, 1))
        .acquire("get", x -> x.get(1))
        .acquire("getAcquire", x -> x.getAcquire(1))
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet(1, 1))
        .release("setRelease", x -> x.setRelease(1, 1))
        .release("compareAndSet", x -> check(x.compareAndSet(1, 0, 1)))
        .release("compareAndExchange", x -> x.compareAndExchange(1, 0, 1))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, 0, 1))
        .release(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(1, 0, 1)))
        .release("weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(1, 0, 1)))
        .acquire("compareAndSet", x -> check(x.compareAndSet(1, 1, 2)))
        .acquire("compareAndExchange", x -> x.compareAndExchange(1, 1, 2))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 1, 2))
        .acquire(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(1, 1, 2)))
        .acquire("weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 1, 2)))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet(1, 7, 2)))
        .both("getAndSet", x -> x.getAndSet(1, 2))
        .both("getAndUpdate", x -> x.getAndUpdate(1, v -> 2))
        .both("updateAndGet", x -> x.updateAndGet(1, v -> 2))
        .both("getAndAccumulate", x -> x.getAndAccumulate(1, 2, (v, w) -> w))
        .both("accumulateAndGet", x -> x.accumulateAndGet(1, 2, (v, w) -> w))
        .both("getAndIncrement", x -> x.getAndIncrement(1))
        .both("getAndDecrement", x -> x.getAndDecrement(1))
        .both("getAndAdd", x -> x.getAndAdd(1, 2))
        .both("incrementAndGet", x -> x.incrementAndGet(1))
        .both("decrementAndGet", x -> x.decrementAndGet(1))
        .both("addAndGet", x -> x.addAndGet(1, 2))
        .releasesNothing("get", x -> x.get(1))
        .releasesNothing("setPlain", x -> x.setPlain(1, 1))
        .releasesNothing("setOpaque", x -> x.setOpaque(1, 1))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet(1, 7, 1)))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange(1, 7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 1, 2))
        .releasesNothing(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 1, 2)))
        .acquiresNothing("set", x -> x.set(1, 2))
        .acquiresNothing("getPlain", x -> x.getPlain(1))
        .acquiresNothing("getOpaque", x -> x.getOpaque(1))
        .acquiresNothing("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, 1, 2))
        .acquiresNothing(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(1, 1, 2)))
        .neither("weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain(1, 1, 2)))
        .neither("another element", x -> x.getAndSet(0, 1));
  }

  private static void references() {
    HandOff.of("AtomicReferenceArray", () -> new AtomicReferenceArray<String>(2))
        .release("set", x -> x.set(1, "one"))
        .acquire("get", x -> x.get(1))
        .acquire("getAcquire", x -> x.getAcquire(1))
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet(1, "one"))
        .release("setRelease", x -> x.setRelease(1, "one"))
        .release("compareAndSet", x -> check(x.compareAndSet(1, null, "one")))
        .release("compareAndExchange", x -> x.compareAndExchange(1, null, "one"))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, null, "one"))
        .release(
            "weakCompareAndSetVolatile",
            x -> until(() -> x.weakCompareAndSetVolatile(1, null, "one")))
        .release(
            "weakCompareAndSetRelease",
            x -> until(() -> x.weakCompareAndSetRelease(1, null, "one")))
        .acquire("compareAndSet", x -> check(x.compareAndSet(1, "one", "two")))
        .acquire("compareAndExchange", x -> x.compareAndExchange(1, "one", "two"))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, "one", "two"))
        .acquire(
            "weakCompareAndSetVolatile",
            x -> until(() -> x.weakCompareAndSetVolatile(1, "one", "two")))
        .acquire(
            "weakCompareAndSetAcquire",
            x -> until(() -> x.weakCompareAndSetAcquire(1, "one", "two")))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet(1, "other", "two")))
        .both("getAndSet", x -> x.getAndSet(1, "two"))
        .both("getAndUpdate", x -> x.getAndUpdate(1, v -> "two"))
        .both("updateAndGet", x -> x.updateAndGet(1, v -> "two"))
        .both("getAndAccumulate", x -> x.getAndAccumulate(1, "two", (v, w) -> w))
        .both("accumulateAndGet", x -> x.accumulateAndGet(1, "two", (v, w) -> w))
        .releasesNothing("get", x -> x.get(1))
        .releasesNothing("setPlain", x -> x.setPlain(1, "one"))
        .releasesNothing("setOpaque", x -> x.setOpaque(1, "one"))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet(1, "other", "one")))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange(1, "other", "one"))
        .releasesNothing(
            "compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, "one", "two"))
        .releasesNothing(
            "weakCompareAndSetAcquire",
            x -> until(() -> x.weakCompareAndSetAcquire(1, "one", "two")))
        .acquiresNothing("set", x -> x.set(1, "two"))
        .acquiresNothing("getPlain", x -> x.getPlain(1))
        .acquiresNothing("getOpaque", x -> x.getOpaque(1))
        .acquiresNothing(
            "compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, "one", "two"))
        .acquiresNothing(
            "weakCompareAndSetRelease",
            x -> until(() -> x.weakCompareAndSetRelease(1, "one", "two")))
        .neither(
            "weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain(1, "one", "two")))
        .neither("another element", x -> x.getAndSet(0, "one"));
  }
}
