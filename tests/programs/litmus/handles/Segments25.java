package handles;

import static kit.Schedule.check;

import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.VarHandle;
import kit.HandOff;

/** A handle on the memory of a segment. */
final class Segments25 {
  private Segments25() {}

  private static final VarHandle INT = ValueLayout.JAVA_INT.varHandle();

  static void cases() {
    HandOff.of("MemorySegment", () -> Arena.ofShared().allocate(ValueLayout.JAVA_INT))
        .release("setVolatile", segment -> INT.setVolatile(segment, 0L, 1))
        .acquire("getVolatile", segment -> check((int) INT.getVolatile(segment, 0L) > 0))
        .release("setRelease", segment -> INT.setRelease(segment, 0L, 1))
        .acquire("getAcquire", segment -> check((int) INT.getAcquire(segment, 0L) > 0))
        .both("getAndAdd", segment -> check((int) INT.getAndAdd(segment, 0L, 1) >= 0))
        .neither("setOpaque", segment -> INT.setOpaque(segment, 0L, 1));
  }
}
