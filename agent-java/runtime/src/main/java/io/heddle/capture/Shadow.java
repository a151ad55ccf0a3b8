package io.heddle.capture;

import java.lang.ref.WeakReference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** What Heddle keeps beside an object: all that it has no field for, and all that has an id. */
public final class Shadow extends WeakReference<Object> {
  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long ID = U.objectFieldOffset(Shadow.class, "id");
  private static final long CELLS = U.objectFieldOffset(Shadow.class, "cells");
  private static final long ZERO = U.objectFieldOffset(Cell.class, "zero");
  private static final long ONE = U.objectFieldOffset(Cell.class, "one");
  private static final int BURIED = -1;

  static final long MORE = U.objectFieldOffset(Shadow.class, "more");

  /** Stands in when the heap is used up. Asking it for anything counts a loss. */
  static final Shadow UNTRACKED = new Shadow(null, 0);

  final int hash;

  /** The thread of the last logged event that bound the object. */
  Strand last;

  /** A {@link Tag}, a handle's {@link Variable}, or a file descriptor's {@link Sockets end}. */
  volatile Object extra;

  /** The first {@link Attachment}. */
  private Object more;

  /** The id by which logged events know the object; 0 until one binds it. */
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

  /** The cell with this key, or null, counted as a loss, if the heap is used up. */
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
  void adopt(Cell cell) {
    if (this != UNTRACKED) {
      cell.addOwners(1);
      cells = cell;
    }
  }

  /** The id for events, or 0, counted as a loss, if memory is used up. */
  @ForceInline
  int id() {
    return id != 0 ? id : assignId();
  }

  /** Gives up the ids of a collected object. Only the first call does. */
  void bury(Graves graves) {
    int own = U.getAndSetInt(this, ID, BURIED);
    if (own != BURIED) {
      if (own != 0) {
        graves.add(own);
      }
      int count = bury(cells, graves);
      if (Attachment.find((Attachment) more, Attachment.ARRAY) instanceof ArrayAccesses array) {
        Shadows.countCells(-array.weight);
      }
      if (count > 1) {
        Shadows.countCells(1 - count);
      }
    }
  }

  private static int bury(Cell cell, Graves graves) {
    if (cell == null) {
      return 0;
    }
    if (cell.id() != 0 && cell.addOwners(-1) == 0) {
      graves.add(cell.id());
    }
    return 1 + bury(cell.zero, graves) + bury(cell.one, graves);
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
    if (this == UNTRACKED) {
      return null;
    }
    Object holder = this;
    long link = CELLS;
    for (long path = path(key), depth = 0; depth <= maxDepth; path <<= 1, depth++) {
      Cell cell = (Cell) U.getReferenceAcquire(holder, link);
      if (cell == null) {
        Cell fresh = new Cell(key);
        cell = (Cell) U.compareAndExchangeReference(holder, link, null, fresh);
        if (cell == null) {
          if (depth > 0) {
            Shadows.countCells(1);
          }
          return fresh;
        }
      }
      if (cell.key == key) {
        return cell;
      }
      holder = cell;
      link = path < 0 ? ONE : ZERO;
    }
    return cell(Keys.OVERFLOW);
  }

  @DontInline
  private int assignId() {
    int fresh = this == UNTRACKED ? 0 : (int) Shadows.newId();
    int other = U.compareAndExchangeInt(this, ID, 0, fresh);
    if (other != 0 && fresh != 0) {
      Native.free(new int[] {fresh}, 1);
    }
    return other != 0 ? other : fresh;
  }
}
