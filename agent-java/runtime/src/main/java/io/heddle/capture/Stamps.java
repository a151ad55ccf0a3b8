package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/**
 * A stamp names a moment of one thread in one word: its lap above its time. 0 is the moment before
 * everything. {@code docs/protocol.md} has the rules by which threads store and compare them.
 */
final class Stamps {
  private Stamps() {}

  static final int TIME_BITS = Layout.TIME_BITS;

  /** False if every action is logged, as a recorded trace needs. */
  static final boolean THIN = isThin();

  /** Whether threads keep time at all. */
  static final boolean TIMED = THIN || Checks.BRIEFS || Checks.PREDICT;

  /** In place of a stamp: the object has an id, and its actions are logged. */
  static final long FAT = -1;

  /** The top bit of the time, which no stamp reaches: see {@link Busy}. */
  static final long BUSY = 1L << TIME_BITS - 1;

  static final long TIME = (1L << TIME_BITS) - 1;

  private static boolean isThin() {
    return Native.setting(Native.THIN) != 0;
  }

  /** A variable's word may differ from {@link #FAT} for a moment, in its low half. */
  @ForceInline
  static boolean isFat(long word) {
    return word < 0;
  }

  @ForceInline
  static long lap(long stamp) {
    return stamp >>> TIME_BITS;
  }

  /** False if just one of them is fat or busy. */
  @ForceInline
  static boolean sameLap(long one, long other) {
    return (one ^ other) >>> TIME_BITS - 1 == 0;
  }
}
