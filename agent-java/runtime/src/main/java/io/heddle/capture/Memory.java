package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * A thread's releases and acquires of fat variables, and its memory of recent ones. Most of them
 * carry no news, and the memory lets those go unlogged.
 */
class Memory extends Clock {
  // An entry: the cell's serial, the version that this thread has acquired, the ticket that follows
  // its own last step, and its news when the cell last held all that it knows.
  private static final int SERIAL = 0;
  private static final int VERSION = 1;
  private static final int TICKET = 2;
  private static final int NEWS = 3;
  private static final int ENTRY = 4;

  private static final int MAX_ENTRIES = 512;
  private static final long[] EMPTY = new long[ENTRY];

  // The volatile write in progress, and the last read that overlapped a write: see Accesses.
  boolean windowIsFat;
  long windowState;
  long windowEnd;
  long windowBefore;
  long overlapSerial;
  long overlapState;
  long overlapValue;
  int retries;

  /** The cell whose window is open for a comparison that is being repeated. */
  Cell repeated;

  private long[] entries = EMPTY;
  private int misses;

  /** Follows the cell's releases. A null cell has none. */
  @ForceInline
  final void acquire(Cell cell, int site) {
    if (cell != null && !follows(cell)) {
      logAcquire(cell, site);
    }
  }

  @ForceInline
  final void release(Cell cell, int site) {
    if (cell != null) {
      long[] known = entries;
      int at = indexOf(known, cell);
      if (known[at + SERIAL] != cell.serial() || known[at + NEWS] != news) {
        logRelease(cell, site);
      }
    }
  }

  /** Releases into a cell that forgets its earlier releases. */
  final void replace(Cell cell, int site) {
    if (cell != null && reserve(2)) {
      step(Layout.REPLACE, cell, site, true);
    }
  }

  @ForceInline
  final boolean follows(Cell cell) {
    long[] known = entries;
    int at = indexOf(known, cell);
    return known[at + SERIAL] == cell.serial() && known[at + VERSION] == cell.version;
  }

  /** Notes an acquire, with tickets up to {@code next}, of all that the version stands for. */
  final void acquired(Cell cell, int version, int next) {
    int at = entryFor(cell);
    if (entries[at + NEWS] == news) {
      // The cell holds what it has just told this thread.
      entries[at + NEWS]++;
    }
    news++;
    expire();
    entries[at + VERSION] = isBlind() ? 0 : version;
    entries[at + TICKET] = next;
  }

  /** Notes a release with tickets from {@code first} up to {@code next}. */
  final void released(Cell cell, int first, int next) {
    int at = entryFor(cell);
    boolean alone = entries[at + VERSION] != 0 && entries[at + TICKET] == first;
    entries[at + VERSION] = alone ? Cell.versionOf(first) : 0;
    entries[at + TICKET] = next;
    entries[at + NEWS] = news;
  }

  final void forgetAll() {
    entries = EMPTY;
  }

  @DontInline
  private void logAcquire(Cell cell, int site) {
    if (reserve(2)) {
      int version = cell.version;
      // A write in flight has bumped the version, but an acquire does not follow it yet.
      boolean settled = (int) cell.state == 0;
      acquired(cell, settled ? version : 0, step(Layout.ACQUIRE, cell, site, false) + 1);
    }
  }

  @DontInline
  private void logRelease(Cell cell, int site) {
    if (reserve(2)) {
      int ticket = step(Layout.RELEASE, cell, site, true);
      released(cell, ticket, ticket + 1);
      int at = indexOf(entries, cell);
      if (entries[at + VERSION] != 0) {
        // A later release may have stored its version first, and this one's now hides it.
        U.fullFence();
        entries[at + VERSION] = (int) (cell.state >>> 32) == ticket + 1 ? entries[at + VERSION] : 0;
      }
    }
  }

  /** The calls after the ticket go no deeper than the one that took it, so they cannot overflow. */
  private int step(int tag, Cell cell, int site, boolean releases) {
    put(0, head(tag, site, cell.id()));
    Stress.widen();
    int ticket = (int) (cell.add(Cell.TICKET) >>> 32);
    Stress.widen();
    if (releases) {
      cell.bump(ticket);
      Stress.widen();
    }
    put(1, Cell.tickets(ticket, 1));
    publish(2);
    expire();
    return ticket;
  }

  @ForceInline
  private static int indexOf(long[] known, Cell cell) {
    return cell.id() * ENTRY & (known.length - ENTRY);
  }

  private int entryFor(Cell cell) {
    int at = indexOf(entries, cell);
    if (entries[at + SERIAL] == cell.serial()) {
      return at;
    }
    // Start small: there may be a million threads.
    if (entries == EMPTY || ++misses > entries.length && entries.length < MAX_ENTRIES * ENTRY) {
      entries = new long[Math.min(entries.length * 4, MAX_ENTRIES * ENTRY)];
      misses = 0;
      at = indexOf(entries, cell);
    }
    entries[at + SERIAL] = cell.serial();
    entries[at + VERSION] = 0;
    entries[at + NEWS] = -1;
    return at;
  }
}
