package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The window of a volatile write whose word is not simply the thread's own: it is in a cell, or
 * another thread's, or the variable is fat or becomes so meanwhile.
 */
final class Windows {
  private Windows() {}

  private static final Unsafe U = Unsafe.getUnsafe();

  /** Returns the variable's home, its cell if it is fat, or null if the write does not count. */
  @DontInline
  static Object begin(
      Object base, long offset, long at, int type, Object peeked, int operation, int site) {
    Strand strand = base == null ? null : Strand.active();
    if (strand == null || strand.internal == base) {
      return null;
    }
    Object home = at != 0 ? base : Accesses.cell(base, offset);
    long place = at != 0 ? at : Cell.WORD;
    while (home != null && Stamps.THIN && !Accesses.isPlain(site)) {
      long word = Variables.settled(home, place, Accesses.PATIENCE);
      // One stamp can stand for several writes only if the last follows the others.
      if (Stamps.isFat(word)
          || Busy.is(word)
          || ((operation & Accesses.ACQUIRES) == 0 || strand.isBlind()) && !strand.follows(word)) {
        break;
      } else if (Busy.mark(strand, home, place, word)) {
        strand.windowIsFat = false;
        return opened(strand, home, place, base, offset, type, peeked)
            ? home
            : reopen(strand, home, place, base, offset, type, peeked, site);
      }
    }
    Cell cell = home == null ? null : Variables.inflate(strand, home, place, offset, site);
    return FatAccesses.begin(strand, cell, base, offset, type, peeked);
  }

  /** The thread has just marked the word busy. Returns false if it must {@link #reopen}. */
  @ForceInline
  static boolean opened(
      Strand strand, Object home, long at, Object base, long offset, int type, Object peeked) {
    Stress.widen();
    strand.windowBefore = Accesses.before(base, offset, type, peeked);
    return !Stamps.isFat(U.getLongVolatile(home, at));
  }

  /** Another write may have slipped in before the value was loaded, so the window starts anew. */
  @DontInline
  static Cell reopen(
      Strand strand,
      Object home,
      long at,
      Object base,
      long offset,
      int type,
      Object peeked,
      int site) {
    Cell cell = takeUp(strand, home, at, offset, site);
    if (cell != null) {
      strand.windowEnd = cell.add(Cell.TICKET - 1);
      Writes.logFailure(strand, cell, Accesses.STORE, site);
    }
    return FatAccesses.begin(strand, cell, base, offset, type, peeked);
  }

  /** Closes the window if it is thin. Returns the cell if it is fat, or has become so. */
  @DontInline
  static Cell close(Object home, long offset, long at, int operation, boolean failed, int site) {
    Strand strand = Strand.current();
    if (strand.repeated != null) {
      return takeUp(strand, home, at, offset, site);
    } else if (strand.windowIsFat) {
      return (Cell) home;
    }
    long place = at != 0 ? at : Cell.WORD;
    long busy = U.getLongVolatile(home, place);
    if (!Stamps.isFat(busy)) {
      long word = Busy.stamp(busy);
      if ((operation & Accesses.ACQUIRES) != 0 && !strand.follows(word)) {
        strand.learn(word, site);
      }
      boolean releases = !failed && (operation & Accesses.RELEASES) != 0 && strand.hasNews();
      if (Busy.finish(home, place, busy, releases ? strand.show() : word)) {
        return null;
      }
    }
    return takeUp(strand, home, place, offset, site);
  }

  /** Takes up the ticket that was left for the write in flight as the variable became fat. */
  @DontInline
  static Cell takeUp(Strand strand, Object home, long at, long offset, int site) {
    Cell cell = strand.repeated;
    if (cell != null) {
      // Its ticket is taken already.
      strand.repeated = null;
      return cell;
    }
    cell = Variables.inflate(strand, home, at, offset, site);
    strand.windowState = Cell.TICKET;
    return strand.reserve(FatAccesses.WINDOW_WORDS) ? cell : null;
  }
}
