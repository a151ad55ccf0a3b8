package io.heddle.capture;

import java.lang.ref.WeakReference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * What Heddle keeps for one object of the program. The object itself gets no field, so its size,
 * its serial form and its clones are what they were.
 */
public final class Shadow extends WeakReference<Object> {
  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long ID = U.objectFieldOffset(Shadow.class, "id");
  private static final long CELLS = U.objectFieldOffset(Shadow.class, "cells");
  private static final long EXTRA = U.objectFieldOffset(Shadow.class, "extra");
  private static final long ZERO = U.objectFieldOffset(Cell.class, "zero");
  private static final long ONE = U.objectFieldOffset(Cell.class, "one");
  private static final int BURIED = -1;

  /** Stands in when memory is used up. Asking it for an id or a cell counts a loss. */
  static final Shadow UNTRACKED = new Shadow(null, 0);

  final int hash;

  /** The thread of the last event that bound the object. */
  Strand last;

  /**
   * A thread's {@link Strand}, a class's {@link ClassInfo}, a handle's {@link Variable}, or the
   * shadow of what is tied to the object.
   */
  volatile Object extra;

  /** The id by which events know the object; 0 until one binds it. */
  private int id;

  private Cell cells;

  Shadow(Object object, int hash) {
    super(object);
    this.hash = hash;
  }

  /** The cell with this key, if something has created it. */
  @ForceInline
  public Cell find(long key) {
    Cell cell = cells;
    return cell == null || cell.key == key ? cell : search(key);
  }

  /** The cell with this key, or null, counted as a loss, if memory is used up. */
  @ForceInline
  public Cell cell(long key) {
    Cell cell = cells;
    return cell != null && cell.key == key ? cell : insert(key, Long.SIZE);
  }

  /** As {@link #cell}, for keys without bound: past about 2^depth of them, they share one cell. */
  public Cell boundedCell(long key, int depth) {
    return insert(key, depth);
  }

  /** Finds what {@link #boundedCell} gave. */
  public Cell findBounded(long key) {
    Cell cell = find(key);
    return cell != null ? cell : find(Keys.OVERFLOW);
  }

  /** Shares the only cell of another object, of which this one is a fresh copy. */
  public void adopt(Cell cell) {
    if (this == UNTRACKED) {
      Context.losses++;
    } else {
      cell.addOwners(1);
      cells = cell;
    }
  }

  /**
   * Counts the object as dead without waiting for a collection, if this cell is all that it has.
   */
  public void abandonIfOnly(long key) {
    Cell cell = cells;
    boolean alone = cell != null && cell.key == key && cell.zero == null && cell.one == null;
    if (alone && id == 0 && extra == null) {
      clear();
    }
  }

  /** Remembers another object, weakly, if this shadow has room for it. */
  public void tie(Object other) {
    Object object = get();
    if (object != null && !(object instanceof Thread) && !(object instanceof Class)) {
      extra = Shadows.of(other);
    }
  }

  public Object tied() {
    return extra instanceof Shadow other ? other.get() : null;
  }

  /** The id for events, or 0, counted as a loss, if memory is used up. */
  @ForceInline
  int id() {
    return id != 0 ? id : assignId();
  }

  boolean casExtra(Object expected, Object value) {
    return U.compareAndSetReference(this, EXTRA, expected, value);
  }

  /** Gives up the ids of a collected object. Only the first call does. */
  void bury(Graves graves) {
    int own = U.getAndSetInt(this, ID, BURIED);
    if (own != BURIED) {
      if (own != 0) {
        graves.add(own);
      }
      bury(cells, graves);
    }
  }

  private static void bury(Cell cell, Graves graves) {
    if (cell != null) {
      if (cell.addOwners(-1) == 0) {
        graves.add(cell.id());
      }
      bury(cell.zero, graves);
      bury(cell.one, graves);
    }
  }

  private static long path(long key) {
    return key * 0x9E37_79B9_7F4A_7C15L;
  }

  private Cell search(long key) {
    Cell cell = cells;
    for (long path = path(key); cell != null && cell.key != key; path <<= 1) {
      cell = path < 0 ? cell.one : cell.zero;
    }
    return cell;
  }

  @DontInline
  private Cell insert(long key, int maxDepth) {
    Object holder = this;
    long link = CELLS;
    Cell fresh = null;
    for (long path = path(key), depth = 0; depth <= maxDepth; path <<= 1, depth++) {
      Cell cell = (Cell) U.getReferenceAcquire(holder, link);
      if (cell == null) {
        if (fresh == null) {
          long serial = newId();
          if (serial == 0) {
            return null;
          }
          fresh = new Cell(key, serial);
        }
        cell = (Cell) U.compareAndExchangeReference(holder, link, null, fresh);
        if (cell == null) {
          return fresh;
        }
      }
      if (cell.key == key) {
        discard(fresh);
        return cell;
      }
      holder = cell;
      link = path < 0 ? ONE : ZERO;
    }
    discard(fresh);
    return cell(Keys.OVERFLOW);
  }

  @DontInline
  private int assignId() {
    int fresh = (int) newId();
    int other = U.compareAndExchangeInt(this, ID, 0, fresh);
    if (other != 0 && fresh != 0) {
      Native.free(new int[] {fresh}, 1);
    }
    return other != 0 ? other : fresh;
  }

  private static void discard(Cell unused) {
    if (unused != null) {
      Native.free(new int[] {unused.id()}, 1);
    }
  }

  private long newId() {
    long serial = this == UNTRACKED ? 0 : Native.newId();
    if (serial == 0) {
      Context.starved = true;
      Context.losses++;
    }
    return serial;
  }
}
