package io.heddle.capture;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import jdk.internal.vm.annotation.ForceInline;

/** The words of the JDK's atomics, as constants. */
final class Atomics {
  private Atomics() {}

  // Each is the offset of the value above that of its word.
  private static final long INTEGER = offsets(AtomicInteger.class);
  private static final long LONG = offsets(AtomicLong.class);
  private static final long REFERENCE = offsets(AtomicReference.class);
  private static final long BOOLEAN = offsets(AtomicBoolean.class);

  /** 0 for any other variable. */
  @ForceInline
  static long word(Object base, long offset) {
    long offsets =
        base instanceof AtomicInteger
            ? INTEGER
            : base instanceof AtomicLong
                ? LONG
                : base instanceof AtomicReference
                    ? REFERENCE
                    : base instanceof AtomicBoolean ? BOOLEAN : 0;
    return offset == offsets >>> 32 ? (int) offsets : 0;
  }

  private static long offsets(Class<?> type) {
    long value = Log.U.objectFieldOffset(type, "value");
    return value << 32 | ClassInfo.of(type).word(value);
  }
}
