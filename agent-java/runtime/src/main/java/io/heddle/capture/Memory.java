package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * A thread's releases and acquires, and its memory of recent ones. Most synchronization carries no
 * news, and the memory lets it go unlogged.
 */
class Memory extends Log {
  // An entry: the cell's serial, the stamp that this thread has acquired, the ticket that follows
  // its own last step, and its news when the cell last held all that it knows.
  private static final int SERIAL = 0;
  private static final int STAMP = 1;
  private static final int TICKET = 2;
  private static final int NEWS = 3;
  private static final int ENTRY = 4;

  private static final int MAX_ENTRIES = 512;
  private static final long[] EMPTY = new long[ENTRY];

  /** Grows with each event and each logged acquire. While it is 0 there is nothing to release. */
  long news;

  // The volatile write in progress, and the last read that overlapped a write: see Accesses.
  long windowState;
  long windowBefore;
  long overlapSerial;
  long overlapState;
  long overlapValue;
  int retries;

  private long[] entries = EMPTY;
  private int misses;

  /** Follows the cell's releases. A null cell has none. */
  @ForceInline
  public final void acquire(Cell cell, int site) {
    if (cell != null && !follows(cell)) {
      logAcquire(cell, site);
    }
  }

  @ForceInline
  public final void release(Cell cell, int site) {
    if (cell != null) {
      long[] known = entries;
      int at = indexOf(known, cell);
      if (known[at + SERIAL] != cell.serial || known[at + NEWS] != news) {
        logRelease(cell, site);
      }
    }
  }

  /** Releases into a cell that forgets its earlier releases. */
  public final void replace(Cell cell, int site) {
    if (cell != null && reserve(2)) {
      step(Layout.REPLACE, cell, site, true);
    }
  }

  public final boolean hasNews() {
    return news != 0;
  }

  @ForceInline
  final boolean follows(Cell cell) {
    int stamp = cell.stamp;
    long[] known = entries;
    int at = indexOf(known, cell);
    return stamp == 0 || known[at + SERIAL] == cell.serial && known[at + STAMP] == stamp;
  }

  /** Notes an acquire, with tickets up to {@code next}, of all that the stamp stands for. */
  final void acquired(Cell cell, int stamp, int next) {
    int at = entryFor(cell);
    if (entries[at + NEWS] == news) {
      // The cell holds what it has just told this thread.
      entries[at + NEWS]++;
    }
    news++;
    entries[at + STAMP] = stamp;
    entries[at + TICKET] = next;
  }

  /** Notes a release with tickets from {@code first} up to {@code next}. */
  final void released(Cell cell, int first, int next) {
    int at = entryFor(cell);
    boolean alone = first == 0 || entries[at + STAMP] != 0 && entries[at + TICKET] == first;
    entries[at + STAMP] = alone ? Cell.stampOf(first) : 0;
    entries[at + TICKET] = next;
    entries[at + NEWS] = news;
  }

  final void forgetAll() {
    entries = EMPTY;
  }

  @DontInline
  private void logAcquire(Cell cell, int site) {
    if (reserve(2)) {
      int stamp = cell.stamp;
      // A write in flight has stamped the cell, but an acquire does not follow it yet.
      boolean settled = (int) cell.state == 0;
      acquired(cell, settled ? stamp : 0, step(Layout.ACQUIRE, cell, site, false) + 1);
    }
  }

  @DontInline
  private void logRelease(Cell cell, int site) {
    if (reserve(2)) {
      int ticket = step(Layout.RELEASE, cell, site, true);
      released(cell, ticket, ticket + 1);
    }
  }

  /** The calls after the ticket go no deeper than the one that took it, so they cannot overflow. */
  private int step(int tag, Cell cell, int site, boolean stamps) {
    put(0, head(tag, site, cell.id()));
    int ticket = (int) (cell.add(Cell.TICKET) >>> 32);
    if (stamps) {
      cell.stamp(ticket);
    }
    put(1, Cell.tickets(ticket, 1));
    publish(2);
    return ticket;
  }

  @ForceInline
  private static int indexOf(long[] known, Cell cell) {
    return cell.id() * ENTRY & (known.length - ENTRY);
  }

  private int entryFor(Cell cell) {
    int at = indexOf(entries, cell);
    if (entries[at + SERIAL] == cell.serial) {
      return at;
    }
    // Start small: there may be a million threads.
    if (entries == EMPTY || ++misses > entries.length && entries.length < MAX_ENTRIES * ENTRY) {
      entries = new long[Math.min(entries.length * 4, MAX_ENTRIES * ENTRY)];
      misses = 0;
      at = indexOf(entries, cell);
    }
    entries[at + SERIAL] = cell.serial;
    entries[at + STAMP] = 0;
    entries[at + NEWS] = -1;
    return at;
  }
}
