package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.ForceInline;

/**
 * A synchronization variable in a shadow. It holds the word of one that has no field, and the id
 * and the tickets of one that is fat.
 */
public final class Cell {
  /** One ticket, in {@link #state}. */
  static final long TICKET = 1L << 32;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long STATE = U.objectFieldOffset(Cell.class, "state");
  private static final long VERSION = U.objectFieldOffset(Cell.class, "version");
  private static final long OWNERS = U.objectFieldOffset(Cell.class, "owners");
  private static final long SERIAL = U.objectFieldOffset(Cell.class, "serial");

  static final long WORD = U.objectFieldOffset(Cell.class, "word");

  /** Tells the cells of one object apart: a field's offset, or one of the {@link Keys}. */
  final long key;

  private long word;

  /** The id in the low half. The high half tells apart cells that had the id in turn. */
  private long serial;

  /**
   * The next ticket in the high half, and the number of writes in flight in the low half. Ticket 0
   * is the seed's, and ticket 1 that of the write which may be in flight as it becomes fat.
   */
  volatile long state;

  /** Changes with each release, after its ticket and before its effect. */
  volatile int version;

  /** A reader keeps losing the race with writers, so they should pause. */
  volatile boolean starved;

  // An object's cells form a digital search tree, which grows without locks or resizing.
  Cell zero;
  Cell one;

  /** The shadows that share this cell. */
  private int owners = 1;

  Cell(long key) {
    this.key = key;
    // Without the fences of volatile stores: nobody else has the cell yet.
    U.putLong(this, STATE, 2 * TICKET + 1);
    U.putInt(this, VERSION, versionOf(0));
  }

  @ForceInline
  static int versionOf(int ticket) {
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
  long serial() {
    return serial;
  }

  /** Sees to it that there is an id, if memory allows. Returns whether this call gave it. */
  boolean identify() {
    long fresh = U.getLongVolatile(this, SERIAL) != 0 ? 0 : Shadows.newId();
    if (fresh == 0 || U.compareAndSetLong(this, SERIAL, 0, fresh)) {
      return fresh != 0;
    }
    Native.free(new int[] {(int) fresh}, 1);
    return false;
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
  void bump(int ticket) {
    // As in Log.publish.
    U.storeFence();
    U.putInt(this, VERSION, versionOf(ticket));
  }

  /** Returns the new number of owners. */
  int addOwners(int delta) {
    return U.getAndAddInt(this, OWNERS, delta) + delta;
  }
}
