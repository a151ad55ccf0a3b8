package io.heddle.capture;

import jdk.internal.misc.Unsafe;

/** The last use of an object by each of several threads that may be using it side by side. */
final class Readers extends Attachment {
  /** The most that are told apart. Past that, a change is assumed to follow those that gave way. */
  static final int MOST = 16;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long BASE = Native.setting(Native.LONG_ARRAY_BASE);
  private static final long[] NONE = {};

  /** Stamps, each followed by its point. */
  private volatile long[] uses = NONE;

  private boolean incomplete;

  Readers() {
    super(READERS);
  }

  /** Takes no lock. Returns false unless the thread has an earlier use here to replace. */
  boolean renew(long stamp, int point) {
    long[] all = uses;
    for (int i = 0; i < all.length; i += 2) {
      long old = all[i];
      if (Stamps.sameLap(old, stamp)) {
        if (old == stamp) {
          return true;
        }
        all[i + 1] = point;
        return U.compareAndSetLong(all, BASE + 8L * i, old, stamp) && all == uses;
      }
    }
    return false;
  }

  /** A use takes the place of one that the current thread follows, if it is that thread's. */
  void add(Strand strand, long stamp, int point) {
    lock();
    try {
      long[] all = uses;
      int at = 0;
      while (at < all.length
          && all[at] != 0
          && !Stamps.sameLap(all[at], stamp)
          && !(stamp == strand.now && strand.follows(all[at]))) {
        at += 2;
      }
      if (at == 2 * MOST) {
        at = 2 * (strand.tokens++ & MOST - 1);
        incomplete = true;
      } else if (at == all.length) {
        all = new long[Math.max(2 * at, 4)];
        System.arraycopy(uses, 0, all, 0, at);
      }
      if (!Stamps.sameLap(all[at], stamp) || all[at] < stamp) {
        all[at + 1] = point;
        all[at] = stamp;
      }
      uses = all;
    } finally {
      lock = 0;
    }
  }

  /** Empties it, and adds to the strand's rivals the uses that it may not follow. */
  void drain(Strand strand, Rivals rivals) {
    lock();
    try {
      long[] all = uses;
      uses = NONE;
      for (int i = 0; i < all.length; i += 2) {
        rivals.add(strand, U.getLongVolatile(all, BASE + 8L * i), (int) all[i + 1]);
      }
      if (incomplete) {
        rivals.addUnknown();
      }
      incomplete = false;
    } finally {
      lock = 0;
    }
  }
}
