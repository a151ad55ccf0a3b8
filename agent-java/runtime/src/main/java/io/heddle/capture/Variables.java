package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Releases and acquires. A variable is one word, at an offset in its <i>home</i>: the object itself
 * if it has a field for it, else a cell of its shadow.
 *
 * <p>While each release follows the one before, the word is the stamp of the last. Otherwise it is
 * fat for good, and the analysis adds the releases up.
 */
public final class Variables {
  private Variables() {}

  static final int SPINS = 32;

  private static final Unsafe U = Unsafe.getUnsafe();

  @ForceInline
  public static void release(Strand strand, Object subject, long key, int site) {
    if (strand.hasNews()) {
      long at = ClassInfo.of(subject.getClass()).word(key);
      Object home = at != 0 ? subject : Shadows.of(subject).cell(key);
      release(strand, home, at != 0 ? at : Cell.WORD, key, site);
      // The analysis must not hear of the subject's death before it has the record.
      Reference.reachabilityFence(subject);
    }
  }

  @ForceInline
  public static void acquire(Strand strand, Object subject, long key, int site) {
    long at = ClassInfo.of(subject.getClass()).word(key);
    Object home = at != 0 ? subject : Shadows.findCell(subject, key);
    acquire(strand, home, at != 0 ? at : Cell.WORD, key, site);
    Reference.reachabilityFence(subject);
  }

  /** Releases into a cell, which may be null. */
  public static void release(Strand strand, Cell cell, int site) {
    release(strand, cell, Cell.WORD, 0, site);
  }

  public static void acquire(Strand strand, Cell cell, int site) {
    acquire(strand, cell, Cell.WORD, 0, site);
  }

  /** Releases into a slot, which forgets its earlier releases. A lock keeps other threads out. */
  public static void replace(Strand strand, Cell cell, int site) {
    if (cell == null) {
      return;
    }
    // Blind code makes a slot fat, and nothing may make it thin again.
    if (Stamps.THIN && !Stamps.isFat(U.getLongVolatile(cell, Cell.WORD))) {
      U.putLongRelease(cell, Cell.WORD, strand.hasNews() ? strand.show() : 0);
    } else {
      strand.replace(inflate(strand, cell, Cell.WORD, 0, site), site);
    }
  }

  /** Whether the object has a word there, and no other thread has released it since this one. */
  @ForceInline
  public static boolean isOwn(Object object, long at) {
    if (at <= 0 || object == null) {
      return false;
    }
    long word = U.getLong(object, at);
    Strand strand = word == 0 ? null : Strand.known();
    return word == 0 || strand != null && strand.owns(word);
  }

  /** Releases a monitor if it {@linkplain #isOwn is own}. */
  @ForceInline
  public static boolean exitOwnMonitor(Object lock, long at) {
    Strand strand = at == 0 ? null : Strand.known();
    if (strand == null || strand.muted || !strand.owns(U.getLong(lock, at))) {
      return false;
    }
    U.putLong(lock, at, strand.show());
    return true;
  }

  @ForceInline
  public static void enterMonitor(Strand strand, Object lock, int site) {
    long at = ClassInfo.of(lock.getClass()).word(Keys.MONITOR);
    Shadow shadow = at != 0 ? null : strand.monitor(lock, false);
    Object home = at != 0 ? lock : shadow == null ? null : shadow.find(Keys.MONITOR);
    takeLock(strand, lock, home, at != 0 ? at : Cell.WORD, Keys.MONITOR, site);
  }

  /** Acquires a lock that keeps all other threads out. */
  @ForceInline
  public static void takeLock(Strand strand, Object lock, int site) {
    long at = ClassInfo.of(lock.getClass()).word(Keys.SELF);
    Object home = at != 0 ? lock : Shadows.findCell(lock, Keys.SELF);
    takeLock(strand, lock, home, at != 0 ? at : Cell.WORD, Keys.SELF, site);
    Reference.reachabilityFence(lock);
  }

  @ForceInline
  private static void takeLock(
      Strand strand, Object lock, Object home, long at, long key, int site) {
    acquire(strand, home, at, key, site);
    if (Property.ANY_IN_SLICES && home != null && !strand.owns(U.getLong(home, at))) {
      int holders = key == Keys.MONITOR ? Attachment.MONITOR_HOLDERS : Attachment.LOCK_HOLDERS;
      Holders.follow(strand, lock, holders, U.getLong(home, at));
    }
  }

  /** Only the monitor's holder touches its word, so a plain store will do. */
  @ForceInline
  public static void exitMonitor(Strand strand, Object lock, int site) {
    long at = ClassInfo.of(lock.getClass()).word(Keys.MONITOR);
    Object home = at != 0 ? lock : strand.monitor(lock, true).cell(Keys.MONITOR);
    at = at != 0 ? at : Cell.WORD;
    if (home != null && Stamps.THIN && strand.follows(U.getLong(home, at))) {
      U.putLong(home, at, strand.show());
    } else {
      release(strand, home, at, Keys.MONITOR, site);
    }
  }

  /** Has the identity hash of a lock without a field made, unless the thread knows its shadow. */
  @ForceInline
  public static void expectMonitor(Strand strand, Object lock) {
    if (ClassInfo.of(lock.getClass()).word(Keys.MONITOR) == 0) {
      strand.monitor(lock, false);
    }
  }

  /** Makes a fresh copy of an object the same variable. A lock keeps releases out meanwhile. */
  static void copy(Object original, Object copy, long key) {
    long from = ClassInfo.of(original.getClass()).word(key);
    long to = ClassInfo.of(copy.getClass()).word(key);
    long word = from == 0 ? Stamps.FAT : U.getLongVolatile(original, from);
    Cell cell = Stamps.isFat(word) ? Shadows.findCell(original, key) : null;
    if (cell != null && from == 0) {
      word = U.getLongVolatile(cell, Cell.WORD);
    }
    if (Stamps.isFat(word) && cell == null) {
      return;
    }
    if (Stamps.isFat(word)) {
      U.putLong(cell, Cell.WORD, Stamps.FAT);
      Shadows.of(copy).adopt(cell);
    }
    Object home = to != 0 ? copy : Shadows.of(copy).cell(key);
    if (home != null) {
      U.putLong(home, to != 0 ? to : Cell.WORD, word);
    }
  }

  /** A null home has been counted as a loss. */
  @ForceInline
  static void release(Strand strand, Object home, long at, long key, int site) {
    if (Checks.signals(site)) {
      strand.nesting().signalled();
    } else if (Checks.publishes(site)) {
      strand.nesting().mayHavePublished();
    }
    while (home != null) {
      long word = U.getLongVolatile(home, at);
      if (!Stamps.THIN || !strand.follows(word)) {
        strand.release(inflate(strand, home, at, key, site), site);
        return;
      }
      long stamp = strand.show();
      Stress.widen();
      if (word == stamp || U.compareAndSetLong(home, at, word, stamp)) {
        return;
      }
    }
  }

  /** A null home has had no release. */
  @ForceInline
  static void acquire(Strand strand, Object home, long at, long key, int site) {
    long word = home == null ? 0 : U.getLongVolatile(home, at);
    long stamp = Busy.stamp(word);
    // A later acquire that is no accident must not find just the thread's own stamp.
    if (Stamps.isFat(word)
        || strand.isBlind() && !strand.follows(stamp) && !Checks.isAccident(site)) {
      strand.acquire(inflate(strand, home, at, key, site), site);
    } else if (!strand.follows(stamp)
        || Checks.signals(site) && !strand.owns(stamp) && stamp != strand.signal) {
      strand.learn(stamp, site);
    }
  }

  /** Makes the variable fat, unless it is. Returns its cell, or null if the action is lost. */
  @DontInline
  static Cell inflate(Strand strand, Object home, long at, long key, int site) {
    boolean wasFat = Stamps.isFat(U.getLongVolatile(home, at));
    Cell cell = home instanceof Cell own ? own : Shadows.of(home).cell(key);
    if (cell == null || wasFat && cell.id() != 0) {
      return cell;
    }
    if (!strand.reserve(3)) {
      return null;
    }
    // An object that a finalizer has brought back is still fat, but has lost its cells.
    boolean revived = cell.identify() && wasFat;
    if (cell.id() == 0) {
      return null;
    }
    Stress.widen();
    long word = revived ? 0 : makeFat(home, at);
    Stress.widen();
    if (!Stamps.isFat(word)) {
      boolean busy = Busy.is(word);
      strand.put(0, Log.head(Layout.SEED, site, cell.id()));
      strand.put(1, Cell.tickets(0, busy ? 1 : 2));
      strand.put(2, Busy.stamp(word));
      strand.publish(3);
      cell.add(busy ? 0 : -1);
    }
    return cell;
  }

  /** Returns what the word was. */
  private static long makeFat(Object home, long at) {
    long word;
    do {
      word = U.getLongVolatile(home, at);
    } while (!Stamps.isFat(word) && !U.compareAndSetLong(home, at, word, Stamps.FAT));
    return Busy.is(word) ? Busy.outcome(home, at, word) : word;
  }

  /** The word, after giving a write in flight so many turns to finish. */
  @ForceInline
  static long settled(Object home, long at, long patience) {
    long word = U.getLongVolatile(home, at);
    for (long i = 0; Busy.is(word) && pause(i, patience); i++) {
      word = U.getLongVolatile(home, at);
    }
    return word;
  }

  /** Waits for one turn. Returns false if it is time to give up. */
  static boolean pause(long turn, long patience) {
    // After a loss the other thread may have overflowed its stack, and would then never finish.
    if (turn >= patience || turn >= SPINS && Context.losses != 0) {
      return false;
    }
    if (turn < SPINS) {
      Thread.onSpinWait();
    } else {
      Native.yieldProcessor();
    }
    return true;
  }
}
