package volatiles;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.together;
import static kit.Schedule.until;

import java.util.concurrent.atomic.AtomicMarkableReference;
import java.util.concurrent.atomic.AtomicStampedReference;
import java.util.concurrent.atomic.DoubleAccumulator;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.concurrent.atomic.LongAdder;
import kit.Body;
import kit.HandOff;

/** Striped counters, and atomic pairs. */
final class Adders {
  private Adders() {}

  static void cases() {
    HandOff.of("LongAdder", LongAdder::new)
        .release("increment", x -> x.increment())
        .acquire("sum", x -> x.sum())
        .acquire("longValue", x -> x.longValue())
        .acquire("sumThenReset", x -> x.sumThenReset())
        .release("add", x -> x.add(2))
        .release("decrement", x -> x.decrement())
        .releasesNothing("sum", x -> x.sum());
    HandOff.of("DoubleAdder", DoubleAdder::new)
        .release("add", x -> x.add(1))
        .acquire("sum", x -> x.sum())
        .acquire("sumThenReset", x -> x.sumThenReset())
        .releasesNothing("sum", x -> x.sum());
    HandOff.of("LongAccumulator", () -> new LongAccumulator(Math::max, 0))
        .release("accumulate", x -> x.accumulate(1))
        .acquire("get", x -> x.get())
        .acquire("getThenReset", x -> x.getThenReset())
        .releasesNothing("get", x -> x.get());
    HandOff.of("DoubleAccumulator", () -> new DoubleAccumulator(Math::max, 0))
        .release("accumulate", x -> x.accumulate(1))
        .acquire("get", x -> x.get())
        .acquire("getThenReset", x -> x.getThenReset())
        .releasesNothing("get", x -> x.get());
    HandOff.of("AtomicMarkableReference", () -> new AtomicMarkableReference<>("zero", false))
        .release("set", x -> x.set("one", true))
        .acquire("getReference", x -> x.getReference())
        .acquire("isMarked", x -> x.isMarked())
        .acquire("get", x -> x.get(new boolean[1]))
        .acquire("compareAndSet", x -> check(x.compareAndSet("one", "two", true, false)))
        .release("compareAndSet", x -> check(x.compareAndSet("zero", "one", false, true)))
        .release("attemptMark", x -> check(x.attemptMark("zero", true)))
        .releasesNothing(
            "failed compareAndSet", x -> check(!x.compareAndSet("other", "one", true, true)));
    HandOff.of("AtomicStampedReference", () -> new AtomicStampedReference<>("zero", 0))
        .release("set", x -> x.set("one", 1))
        .acquire("getReference", x -> x.getReference())
        .acquire("getStamp", x -> x.getStamp())
        .acquire("get", x -> x.get(new int[1]))
        .acquire("compareAndSet", x -> check(x.compareAndSet("one", "two", 1, 2)))
        .release("compareAndSet", x -> check(x.compareAndSet("zero", "one", 0, 1)))
        .release("attemptStamp", x -> check(x.attemptStamp("zero", 1)))
        .releasesNothing("failed compareAndSet", x -> check(!x.compareAndSet("one", "two", 7, 8)));
    ordered(
        "a contended LongAdder",
        () -> {
          LongAdder adder = new LongAdder();
          Body worker =
              () -> {
                for (int i = 0; i < 2000; i++) {
                  adder.increment();
                }
                a();
                adder.increment();
              };
          together(
              worker,
              worker,
              worker,
              () -> {
                until(() -> adder.sum() == 3 * 2001);
                b();
              });
        });
  }
}
