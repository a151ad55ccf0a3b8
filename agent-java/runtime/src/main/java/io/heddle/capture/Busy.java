package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The mark that a volatile write leaves in its variable's word while it is in flight.
 *
 * <p>The mark is in the word's low half and fatness in its high half. So a writer whose stamp has
 * the same high half can finish with a plain store, which cannot undo an inflation. It then looks
 * at the high half without a fence: the rare thread that inflates a busy word fences for it.
 */
final class Busy {
  private Busy() {}

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final boolean PLAIN = Native.setting(Native.CAN_FENCE_ALL) != 0;
  private static final int LOW = U.isBigEndian() ? 4 : 0;
  private static final int HIGH = 4 - LOW;

  @ForceInline
  static boolean is(long word) {
    return (word & (Long.MIN_VALUE | Stamps.BUSY)) == Stamps.BUSY;
  }

  /** An empty word gets the writer's lap, and a time that no stamp has. */
  @ForceInline
  static boolean mark(Strand strand, Object home, long at, long word) {
    long busy = word == 0 ? strand.now | Stamps.TIME : word | Stamps.BUSY;
    return U.compareAndSetLong(home, at, word, busy);
  }

  /** The stamp in a word that is not fat. */
  @ForceInline
  static long stamp(long word) {
    return (word & Stamps.TIME) == Stamps.TIME ? 0 : word & ~Stamps.BUSY;
  }

  /**
   * Replaces the mark, which the writer has read again since its write, with a stamp. Returns false
   * if the variable has become fat, and the writer has to log its write.
   */
  @ForceInline
  static boolean finish(Object home, long at, long busy, long stamp) {
    if (!PLAIN || (busy ^ stamp) >>> 32 != 0) {
      return !Stamps.isFat(busy) && U.compareAndSetLong(home, at, busy, stamp);
    }
    Stress.widen();
    U.putIntRelease(home, at + LOW, (int) stamp);
    Stress.widen();
    // Whoever takes the stamp out of a fat word answers for the write.
    return U.getIntOpaque(home, at + HIGH) >= 0
        || !U.compareAndSetInt(home, at + LOW, (int) stamp, -1);
  }

  /**
   * For the thread that has just replaced a busy word with {@link Stamps#FAT}: the writer's stamp
   * if it has finished unaware, and otherwise that busy word.
   */
  static long outcome(Object home, long at, long busy) {
    Stress.widen();
    if (PLAIN && !Native.fenceAll()) {
      Context.losses++;
    }
    int low = U.getAndSetInt(home, at + LOW, -1);
    return low == -1 ? busy : busy >>> 32 << 32 | low & 0xFFFF_FFFFL;
  }
}
