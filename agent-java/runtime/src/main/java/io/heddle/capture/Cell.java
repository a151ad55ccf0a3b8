package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.ForceInline;

/** One synchronization variable: a monitor, a volatile field, a lock, a slot of a queue. */
public final class Cell {
  /** One ticket, in {@link #state}. */
  static final long TICKET = 1L << 32;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long STATE = U.objectFieldOffset(Cell.class, "state");
  private static final long STAMP = U.objectFieldOffset(Cell.class, "stamp");
  private static final long OWNERS = U.objectFieldOffset(Cell.class, "owners");

  /** Tells the cells of one object apart: a field's offset, or one of the {@link Keys}. */
  final long key;

  /** The id in the low half. The high half tells apart cells that had the id in turn. */
  final long serial;

  /** The next ticket in the high half, and the number of writes in flight in the low half. */
  volatile long state;

  /** Changes with each release, after its ticket and before its effect; 0 if there was none. */
  volatile int stamp;

  /** A reader keeps losing the race with writers, so they should pause. */
  volatile boolean starved;

  // An object's cells form a digital search tree, which grows without locks or resizing.
  Cell zero;
  Cell one;

  /** The shadows that share this cell. */
  private int owners = 1;

  Cell(long key, long serial) {
    this.key = key;
    this.serial = serial;
  }

  @ForceInline
  static int stampOf(int ticket) {
    return ticket << 1 | 1;
  }

  /** The second word of a step. */
  @ForceInline
  static long tickets(int first, int count) {
    return (long) count << 32 | first & 0xFFFF_FFFFL;
  }

  @ForceInline
  int id() {
    return (int) serial;
  }

  @ForceInline
  long add(long delta) {
    return U.getAndAddLong(this, STATE, delta);
  }

  @ForceInline
  boolean advance(long expected, long delta) {
    return U.compareAndSetLong(this, STATE, expected, expected + delta);
  }

  @ForceInline
  void stamp(int ticket) {
    // As in Log.publish.
    U.storeFence();
    U.putInt(this, STAMP, stampOf(ticket));
  }

  /** Returns the new number of owners. */
  int addOwners(int delta) {
    return U.getAndAddInt(this, OWNERS, delta) + delta;
  }
}
