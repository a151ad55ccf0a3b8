package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/** Which checks are on beside the specs. These are constants, so what is off costs nothing. */
public final class Checks {
  private Checks() {}

  public static final boolean PREDICT = Native.setting(Native.PREDICT) != 0;

  // The indexes of their properties, or -1.
  static final int DATA_RACE = (int) Native.setting(Native.DATA_RACE);
  static final int CHECK_THEN_ACT = (int) Native.setting(Native.CHECK_THEN_ACT);
  static final int DEADLOCK = (int) Native.setting(Native.DEADLOCK);

  public static final boolean LOCK_ORDER = DEADLOCK >= 0;

  /** Whether accesses are kept as {@link Briefs}. */
  static final boolean BRIEFS = DATA_RACE >= 0 || CHECK_THEN_ACT >= 0;

  /** A bit for each kind of synchronization. */
  private static final int SIGNALS = (int) Native.setting(Native.SIGNAL_KINDS);

  private static final int CLASS_INIT = (int) Native.setting(Native.CLASS_INIT_KIND);
  private static final int COLLECTIONS = (int) Native.setting(Native.COLLECTIONS_KIND);

  /** Whether {@code deadlock} counts the edges at this site. */
  @ForceInline
  static boolean signals(int site) {
    return LOCK_ORDER && (SIGNALS >>> (site >>> Layout.SITE_BITS) & 1) != 0;
  }

  /** Whether a release at this site may hand a new lock to other threads. */
  @ForceInline
  static boolean publishes(int site) {
    return LOCK_ORDER && site >>> Layout.SITE_BITS == COLLECTIONS;
  }

  /** Whether prediction takes the edges at this site for accidents, wherever they are. */
  @ForceInline
  static boolean isAccident(int site) {
    return PREDICT && site >>> Layout.SITE_BITS == CLASS_INIT;
  }
}
