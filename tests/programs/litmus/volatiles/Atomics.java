package volatiles;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.together;
import static kit.Schedule.until;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import kit.Body;
import kit.HandOff;
import kit.Kit;
import kit.Step;

/** Every access mode of the atomic variables. */
final class Atomics {
  private Atomics() {}

  @SuppressWarnings("serial")
  static final class Counter extends AtomicInteger {
    void bump() {
      super.incrementAndGet();
    }
  }

  static void cases() {
    atomicBoolean();
    atomicInteger();
    atomicLong();
    atomicReference();
    HandOff.of("a subclass of AtomicInteger", Counter::new)
        .release("set", x -> x.set(1))
        .acquire("get", x -> x.get())
        .acquire("as a Number", x -> ((Number) x).intValue())
        .both("super call", x -> x.bump());
    ordered(
        "a spin lock",
        () -> {
          AtomicBoolean held = new AtomicBoolean();
          Step<Body> locked =
              body -> {
                for (int i = 0; i < 200; i++) {
                  until(() -> held.compareAndSet(false, true));
                  body.run();
                  held.set(false);
                }
              };
          together(() -> locked.on(Kit::a), () -> locked.on(Kit::b));
        });
    ordered(
        "the last of many to count down",
        () -> {
          AtomicInteger left = new AtomicInteger(4);
          Body worker =
              () -> {
                a();
                if (left.decrementAndGet() == 0) {
                  b();
                }
              };
          together(worker, worker, worker, worker);
        });
  }

  private static void atomicBoolean() {
    HandOff.of("AtomicBoolean", AtomicBoolean::new)
        .release("set", x -> x.set(true))
        .acquire("get", x -> x.get())
        .acquire("getAcquire", x -> x.getAcquire())
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet(true))
        .release("setRelease", x -> x.setRelease(true))
        .release("compareAndSet", x -> check(x.compareAndSet(false, true)))
        .release("compareAndExchange", x -> x.compareAndExchange(false, true))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(false, true))
        .release(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(false, true)))
        .release(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(false, true)))
        .acquire("compareAndSet", x -> check(x.compareAndSet(true, false)))
        .acquire("compareAndExchange", x -> x.compareAndExchange(true, false))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(true, false))
        .acquire(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(true, false)))
        .acquire(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(true, false)))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet(false, false)))
        .both("getAndSet", x -> x.getAndSet(false))
        .releasesNothing("get", x -> x.get())
        .releasesNothing("setPlain", x -> x.setPlain(true))
        .releasesNothing("setOpaque", x -> x.setOpaque(true))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet(false, true)))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange(false, true))
        .releasesNothing("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(true, false))
        .releasesNothing(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(true, false)))
        .acquiresNothing("set", x -> x.set(false))
        .acquiresNothing("getPlain", x -> x.getPlain())
        .acquiresNothing("getOpaque", x -> x.getOpaque())
        .acquiresNothing("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(true, false))
        .acquiresNothing(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(true, false)))
        .neither("weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain(true, false)));
  }

  private static void atomicInteger() {
    HandOff.of("AtomicInteger", AtomicInteger::new)
        .release("set", x -> x.set(1))
        .acquire("get", x -> x.get())
        .acquire("getAcquire", x -> x.getAcquire())
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet(1))
        .release("setRelease", x -> x.setRelease(1))
        .release("compareAndSet", x -> check(x.compareAndSet(0, 1)))
        .release("compareAndExchange", x -> x.compareAndExchange(0, 1))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(0, 1))
        .release("weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(0, 1)))
        .release("weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(0, 1)))
        .acquire("compareAndSet", x -> check(x.compareAndSet(1, 2)))
        .acquire("compareAndExchange", x -> x.compareAndExchange(1, 2))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 2))
        .acquire("weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(1, 2)))
        .acquire("weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 2)))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet(7, 2)))
        .both("getAndSet", x -> x.getAndSet(2))
        .both("getAndUpdate", x -> x.getAndUpdate(v -> 2))
        .both("updateAndGet", x -> x.updateAndGet(v -> 2))
        .both("getAndAccumulate", x -> x.getAndAccumulate(2, (v, w) -> w))
        .both("accumulateAndGet", x -> x.accumulateAndGet(2, (v, w) -> w))
        .both("getAndIncrement", x -> x.getAndIncrement())
        .both("getAndDecrement", x -> x.getAndDecrement())
        .both("getAndAdd", x -> x.getAndAdd(2))
        .both("incrementAndGet", x -> x.incrementAndGet())
        .both("decrementAndGet", x -> x.decrementAndGet())
        .both("addAndGet", x -> x.addAndGet(2))
        .acquire("intValue", x -> x.intValue())
        .acquire("longValue", x -> x.longValue())
        .acquire("doubleValue", x -> x.doubleValue())
        .releasesNothing("get", x -> x.get())
        .releasesNothing("setPlain", x -> x.setPlain(1))
        .releasesNothing("setOpaque", x -> x.setOpaque(1))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet(7, 1)))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange(7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 2))
        .releasesNothing(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 2)))
        .acquiresNothing("set", x -> x.set(2))
        .acquiresNothing("getPlain", x -> x.getPlain())
        .acquiresNothing("getOpaque", x -> x.getOpaque())
        .acquiresNothing("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, 2))
        .acquiresNothing(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(1, 2)))
        .neither("weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain(1, 2)));
  }

  private static void atomicLong() {
    HandOff.of("AtomicLong", AtomicLong::new)
        .release("set", x -> x.set(1))
        .acquire("get", x -> x.get())
        .acquire("getAcquire", x -> x.getAcquire())
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet(1))
        .release("setRelease", x -> x.setRelease(1))
        .release("compareAndSet", x -> check(x.compareAndSet(0, 1)))
        .release("compareAndExchange", x -> x.compareAndExchange(0, 1))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(0, 1))
        .release("weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(0, 1)))
        .release("weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(0, 1)))
        .acquire("compareAndSet", x -> check(x.compareAndSet(1, 2)))
        .acquire("compareAndExchange", x -> x.compareAndExchange(1, 2))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 2))
        .acquire("weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(1, 2)))
        .acquire("weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 2)))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet(7, 2)))
        .both("getAndSet", x -> x.getAndSet(2))
        .both("getAndUpdate", x -> x.getAndUpdate(v -> 2))
        .both("updateAndGet", x -> x.updateAndGet(v -> 2))
        .both("getAndAccumulate", x -> x.getAndAccumulate(2, (v, w) -> w))
        .both("accumulateAndGet", x -> x.accumulateAndGet(2, (v, w) -> w))
        .both("getAndIncrement", x -> x.getAndIncrement())
        .both("getAndDecrement", x -> x.getAndDecrement())
        .both("getAndAdd", x -> x.getAndAdd(2))
        .both("incrementAndGet", x -> x.incrementAndGet())
        .both("decrementAndGet", x -> x.decrementAndGet())
        .both("addAndGet", x -> x.addAndGet(2))
        .acquire("intValue", x -> x.intValue())
        .acquire("longValue", x -> x.longValue())
        .acquire("doubleValue", x -> x.doubleValue())
        .releasesNothing("get", x -> x.get())
        .releasesNothing("setPlain", x -> x.setPlain(1))
        .releasesNothing("setOpaque", x -> x.setOpaque(1))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet(7, 1)))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange(7, 1))
        .releasesNothing("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire(1, 2))
        .releasesNothing(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire(1, 2)))
        .acquiresNothing("set", x -> x.set(2))
        .acquiresNothing("getPlain", x -> x.getPlain())
        .acquiresNothing("getOpaque", x -> x.getOpaque())
        .acquiresNothing("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(1, 2))
        .acquiresNothing(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(1, 2)))
        .neither("weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain(1, 2)));
  }

  private static void atomicReference() {
    HandOff.of("AtomicReference", AtomicReference<String>::new)
        .release("set", x -> x.set("one"))
        .acquire("get", x -> x.get())
        .acquire("getAcquire", x -> x.getAcquire())
        .acquire("toString", x -> x.toString())
        .release("lazySet", x -> x.lazySet("one"))
        .release("setRelease", x -> x.setRelease("one"))
        .release("compareAndSet", x -> check(x.compareAndSet(null, "one")))
        .release("compareAndExchange", x -> x.compareAndExchange(null, "one"))
        .release("compareAndExchangeRelease", x -> x.compareAndExchangeRelease(null, "one"))
        .release(
            "weakCompareAndSetVolatile", x -> until(() -> x.weakCompareAndSetVolatile(null, "one")))
        .release(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease(null, "one")))
        .acquire("compareAndSet", x -> check(x.compareAndSet("one", "two")))
        .acquire("compareAndExchange", x -> x.compareAndExchange("one", "two"))
        .acquire("compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire("one", "two"))
        .acquire(
            "weakCompareAndSetVolatile",
            x -> until(() -> x.weakCompareAndSetVolatile("one", "two")))
        .acquire(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire("one", "two")))
        .acquire("failed compareAndSet", x -> check(!x.compareAndSet("other", "two")))
        .both("getAndSet", x -> x.getAndSet("two"))
        .both("getAndUpdate", x -> x.getAndUpdate(v -> "two"))
        .both("updateAndGet", x -> x.updateAndGet(v -> "two"))
        .both("getAndAccumulate", x -> x.getAndAccumulate("two", (v, w) -> w))
        .both("accumulateAndGet", x -> x.accumulateAndGet("two", (v, w) -> w))
        .releasesNothing("get", x -> x.get())
        .releasesNothing("setPlain", x -> x.setPlain("one"))
        .releasesNothing("setOpaque", x -> x.setOpaque("one"))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet("other", "one")))
        .releasesNothing("failed compareAndExchange", x -> x.compareAndExchange("other", "one"))
        .releasesNothing(
            "compareAndExchangeAcquire", x -> x.compareAndExchangeAcquire("one", "two"))
        .releasesNothing(
            "weakCompareAndSetAcquire", x -> until(() -> x.weakCompareAndSetAcquire("one", "two")))
        .acquiresNothing("set", x -> x.set("two"))
        .acquiresNothing("getPlain", x -> x.getPlain())
        .acquiresNothing("getOpaque", x -> x.getOpaque())
        .acquiresNothing(
            "compareAndExchangeRelease", x -> x.compareAndExchangeRelease("one", "two"))
        .acquiresNothing(
            "weakCompareAndSetRelease", x -> until(() -> x.weakCompareAndSetRelease("one", "two")))
        .neither(
            "weakCompareAndSetPlain", x -> until(() -> x.weakCompareAndSetPlain("one", "two")));
  }
}
