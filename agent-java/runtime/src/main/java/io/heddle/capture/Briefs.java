package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * A brief is an access in one word: a lap, an odd time and a site, each with fewer bits than it has
 * elsewhere. So it is stored without a lock or a fence, and is always one that happened.
 */
final class Briefs {
  private Briefs() {}

  /** Belongs to no access. */
  static final long NONE = -1;

  /** Laps end before this time while briefs are kept. */
  static final int END_OF_TIME = 1 << 23;

  /** A write that was reached from a final field as its constructor ended: see {@link Freezes}. */
  static final long FROZEN = 1 << 21;

  private static final int SITE = (int) FROZEN - 1;
  private static final int TIME_SHIFT = 22;
  private static final int LAP_SHIFT = 44;

  private static boolean exhausted;

  /** Without a site. {@link #NONE} if the lap does not fit. */
  @ForceInline
  static long of(long stamp) {
    long lap = Stamps.lap(stamp);
    return lap >= NONE >>> LAP_SHIFT
        ? NONE
        : lap << LAP_SHIFT | (stamp & Stamps.TIME) >>> 1 << TIME_SHIFT;
  }

  /** The thread's access at the site, or 0 if it is lost. */
  @ForceInline
  static long take(Strand strand, int site) {
    if (!EventLog.stamp(strand, site)) {
      return 0;
    }
    return strand.brief != NONE && site <= SITE ? strand.brief | site : giveUp();
  }

  @ForceInline
  static boolean sameTime(long one, long other) {
    return (one ^ other) >>> TIME_SHIFT == 0;
  }

  @ForceInline
  static boolean sameLap(long one, long other) {
    return (one ^ other) >>> LAP_SHIFT == 0;
  }

  @ForceInline
  static long stamp(long brief) {
    return brief >>> LAP_SHIFT << Stamps.TIME_BITS | brief >>> TIME_SHIFT - 1 & END_OF_TIME - 1 | 1;
  }

  /** Whether there is no such access, or the thread can tell that it follows it. */
  @ForceInline
  static boolean precedes(long brief, Strand strand) {
    return brief == 0 || strand.follows(stamp(brief));
  }

  static int site(long brief) {
    return (int) brief & SITE;
  }

  @DontInline
  private static long giveUp() {
    if (!exhausted) {
      exhausted = true;
      Native.impair(
          "data-race and check-then-act miss accesses ", "past 2^20 threads or 2^21 sites");
    }
    return 0;
  }
}
