package io.heddle.capture;

import jdk.internal.misc.Unsafe;

/**
 * A thread's vector clock, with the steps of Rosu and Sen's Algorithm A. Only events advance it, so
 * only threads with events take a slot. A null vector is all zeros.
 */
final class VectorClock {
  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long HOLDER = U.objectFieldOffset(Cell.class, "holder");
  private static final int SPINS = 32;

  /** Guarded by the trace's lock. */
  private static int slots;

  private int slot = -1;
  private int[] times;

  static VectorClock of(Object strand) {
    ClockPatch thread = (ClockPatch) strand;
    if (thread.vectorClock == null) {
      thread.vectorClock = new VectorClock();
    }
    return thread.vectorClock;
  }

  /** Counts an event, and returns its stamp: the slot in the high half, the time in the low. */
  long tick() {
    if (slot < 0) {
      slot = slots++;
      times = widen(times, slots);
    }
    return (long) slot << 32 | ++times[slot];
  }

  boolean follows(long stamp) {
    int other = (int) (stamp >>> 32);
    return stamp == 0 || times != null && other < times.length && times[other] >= (int) stamp;
  }

  /** Returns false if this thread holds the variable already, and so must not unlock it. */
  boolean lock(Cell cell) {
    CellPatch variable = (CellPatch) (Object) cell;
    if (variable.holder == this) {
      return false;
    }
    for (int spins = 0; variable.holder != null || !take(cell); spins++) {
      if (spins < SPINS) {
        Thread.onSpinWait();
      } else {
        Native.yieldProcessor();
      }
    }
    return true;
  }

  void unlock(Cell cell) {
    U.putReferenceRelease(cell, HOLDER, null);
  }

  /** One whole step on a variable. */
  void access(Cell cell, boolean writes) {
    if (cell != null && lock(cell)) {
      finish(cell, writes);
    }
  }

  /** The step on a locked variable, which is then unlocked. */
  void finish(Cell cell, boolean writes) {
    CellPatch variable = (CellPatch) (Object) cell;
    try {
      times = join(times, writes ? variable.accessed : variable.written);
      variable.accessed = join(variable.accessed, times);
      if (writes) {
        variable.written = join(variable.written, times);
      }
    } finally {
      unlock(cell);
    }
  }

  private boolean take(Cell cell) {
    return U.compareAndSetReference(cell, HOLDER, null, this);
  }

  private static int[] join(int[] into, int[] from) {
    if (from == null) {
      return into;
    }
    int[] joined = widen(into, from.length);
    for (int i = 0; i < from.length; i++) {
      joined[i] = Math.max(joined[i], from[i]);
    }
    return joined;
  }

  private static int[] widen(int[] vector, int length) {
    if (vector != null && vector.length >= length) {
      return vector;
    }
    int[] wider = new int[length];
    if (vector != null) {
      System.arraycopy(vector, 0, wider, 0, vector.length);
    }
    return wider;
  }
}
