package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * State that does not fit into an object's words. The object holds a list of these, or its shadow
 * does, so they die with it and cost the collector no more than the object's own parts.
 */
abstract class Attachment {
  // The keys below those of slices.
  static final int READERS = -1;
  static final int LAST_ACCESSES = -2;
  static final int FREEZE = -3;
  static final int FENCES = -4;
  static final int REFERENT = -5;
  static final int MONITOR_HOLDERS = -6;
  static final int LOCK_HOLDERS = -7;
  static final int OWNER = -8;
  static final int UPDATES = -9;
  static final int ARRAY = -10;

  /** Less an offset, it is the key of a field. */
  static final int FIELDS = -16;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long LOCK = U.objectFieldOffset(Attachment.class, "lock");

  /**
   * Held for a few instructions, and contended only by threads that use one object at one time. If
   * a call to {@link #unlock} fails, for want of stack, the holder stores 0 here itself.
   */
  volatile int lock;

  final int key;
  private Attachment next;

  Attachment(int key) {
    this.key = key;
  }

  @ForceInline
  static Attachment find(Object object, ClassInfo type, int key) {
    return find(first(object, type), key);
  }

  @ForceInline
  static Attachment first(Object object, ClassInfo type) {
    Object home = type.more != 0 ? object : Shadows.find(object);
    long at = type.more != 0 ? type.more : Shadow.MORE;
    return home == null ? null : (Attachment) U.getReference(home, at);
  }

  final Attachment next() {
    return next;
  }

  /** Returns this, or what the object has under its key already; null if the heap is used up. */
  @ForceInline
  final Attachment attachTo(Object object, ClassInfo type) {
    Object home = type.more != 0 ? object : Shadows.of(object);
    long at = type.more != 0 ? type.more : Shadow.MORE;
    while (home != Shadow.UNTRACKED) {
      next = (Attachment) U.getReferenceVolatile(home, at);
      Attachment other = find(next, key);
      if (other != null) {
        return other;
      } else if (U.compareAndSetReference(home, at, next, this)) {
        return this;
      }
    }
    return null;
  }

  @ForceInline
  final void lock() {
    if (!U.compareAndSetInt(this, LOCK, 0, 1)) {
      awaitLock();
    }
  }

  @ForceInline
  final void unlock() {
    // As in Log.publish.
    U.storeFence();
    U.putInt(this, LOCK, 0);
  }

  @ForceInline
  static Attachment find(Attachment first, int key) {
    Attachment each = first;
    while (each != null && each.key != key) {
      each = each.next;
    }
    return each;
  }

  @DontInline
  private void awaitLock() {
    for (int turn = 0; lock != 0 || !U.compareAndSetInt(this, LOCK, 0, 1); turn++) {
      if (turn < 8 * Variables.SPINS) {
        Thread.onSpinWait();
      } else {
        Native.yieldProcessor();
      }
    }
  }
}
