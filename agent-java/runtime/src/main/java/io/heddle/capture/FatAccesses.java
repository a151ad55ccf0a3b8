package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.vm.annotation.DontInline;

/**
 * The accesses of a volatile variable that is fat.
 *
 * <p>A write takes a ticket before and after the store, and is logged once its outcome is known. A
 * read is logged only if the variable still holds the value read, with no step in between; if not,
 * the rewritten code reads again. So no lock is held, and the analysis knows exactly which writes
 * had finished at each read.
 */
final class FatAccesses {
  private FatAccesses() {}

  static final int WINDOW_WORDS = 8;
  static final int STARVED_AFTER = 8;

  private static final int STARVED_SPINS = 1024;

  /** Opens a write's window. Returns null if it is lost. */
  @DontInline
  static Cell begin(Strand strand, Cell cell, Object base, long offset, int type, Object peeked) {
    if (cell == null || !strand.reserve(WINDOW_WORDS)) {
      return null;
    }
    if (cell.starved) {
      pauseForReader(cell);
    }
    long state;
    do {
      state = Accesses.ATOMIC ? awaitWriters(cell, Long.MAX_VALUE) : cell.state;
      // Lone writes log no value, so this is how the analysis learns it; it must be exact.
      strand.windowBefore = Accesses.before(base, offset, type, peeked);
    } while (!cell.advance(state, Cell.TICKET + 1));
    Stress.widen();
    cell.bump((int) (state >>> 32));
    Stress.widen();
    strand.windowState = state;
    strand.windowIsFat = true;
    return cell;
  }

  /** See {@link Accesses#end}. */
  @DontInline
  static boolean end(
      Strand strand,
      Cell cell,
      Object base,
      long offset,
      int type,
      int operation,
      boolean failed,
      long result,
      long first,
      long second,
      int site) {
    int kind = operation & Accesses.OPERATION;
    if (needsValues(strand, cell, operation, failed, site)) {
      long old = kind == Accesses.COMPARE_AND_SET ? first : result;
      long value = Writes.narrow(Writes.newValue(kind, old, first, second), type);
      Writes.logWindow(strand, cell, operation, strand.windowBefore, old, value, site);
    } else if (strand.windowEnd != 0) {
      // While the comparison would fail in the same way, now is as good a time for its read.
      for (boolean done = false; !done; ) {
        long now = Accesses.load(base, offset, type);
        boolean same = kind == Accesses.COMPARE_AND_SET ? now != first : now == result;
        if (!same) {
          return !repeat(strand, cell, base, offset, type, null);
        }
        done = read(strand, cell, base, offset, type, now, null, site);
      }
      stopRetrying(strand, cell);
    }
    Reference.reachabilityFence(base);
    return true;
  }

  @DontInline
  static boolean endReference(
      Strand strand,
      Cell cell,
      Object base,
      long offset,
      Object peeked,
      int operation,
      boolean failed,
      Object result,
      Object first,
      Object second,
      int site) {
    int kind = operation & Accesses.OPERATION;
    if (needsValues(strand, cell, operation, failed, site)) {
      boolean sets = kind == Accesses.STORE || kind == Accesses.GET_AND_SET;
      long old = System.identityHashCode(kind == Accesses.COMPARE_AND_SET ? first : result);
      long value = System.identityHashCode(sets ? first : second);
      long before = strand.windowBefore;
      before = before == Accesses.PEEKED ? System.identityHashCode(peeked) : before;
      Writes.logWindow(strand, cell, operation, before, old, value, site);
    } else if (strand.windowEnd != 0) {
      for (boolean done = false; !done; ) {
        Object now = Accesses.loadReference(base, offset);
        boolean same = kind == Accesses.COMPARE_AND_SET ? now != first : now == result;
        if (!same) {
          return !repeat(strand, cell, base, offset, 'L', peeked);
        }
        done = read(strand, cell, base, offset, 'L', 0, now, site);
      }
      stopRetrying(strand, cell);
    }
    Reference.reachabilityFence(base);
    return true;
  }

  /**
   * The value that made a comparison fail has moved on, so nobody can tell whose it was. A failure
   * is only a read, and like any read it is made again. Returns false if that is lost.
   */
  private static boolean repeat(
      Strand strand, Cell cell, Object base, long offset, int type, Object peeked) {
    strand.repeated = begin(strand, cell, base, offset, type, peeked);
    return strand.repeated != null;
  }

  /** Returns false if the read must be repeated. */
  static boolean read(
      Strand strand,
      Cell cell,
      Object base,
      long offset,
      int type,
      long bits,
      Object reference,
      int site) {
    return cell == null
        || strand.follows(cell)
        || logRead(strand, cell, base, offset, type, bits, reference, site);
  }

  /**
   * Takes the window's last ticket, and logs it unless values have to decide. Leaves {@code
   * windowEnd} at 0 if there is nothing more to do.
   */
  private static boolean needsValues(
      Strand strand, Cell cell, int operation, boolean failed, int site) {
    strand.windowEnd = cell.add(Cell.TICKET - 1);
    if (Writes.isAlone(strand, site)) {
      Writes.logAlone(strand, cell, failed ? operation & ~Accesses.RELEASES : operation, site);
      strand.windowEnd = 0;
    } else if (failed) {
      Writes.logFailure(strand, cell, operation, site);
      strand.windowEnd = (operation & Accesses.ACQUIRES) != 0 ? strand.windowEnd : 0;
    }
    return !failed && strand.windowEnd != 0;
  }

  @DontInline
  private static boolean logRead(
      Strand strand,
      Cell cell,
      Object base,
      long offset,
      int type,
      long bits,
      Object reference,
      int site) {
    if (!strand.reserve(3)) {
      return true;
    }
    long state = awaitWriters(cell, Accesses.PATIENCE);
    int version = cell.version;
    boolean overlaps = (int) state != 0;
    boolean byValue = overlaps || Accesses.isPlain(site);
    long value = byValue && type == 'L' ? System.identityHashCode(reference) : bits;
    long overlap = (long) version << 32 | (int) state;
    if (overlaps
        && strand.overlapSerial == cell.serial()
        && strand.overlapState == overlap
        && strand.overlapValue == value) {
      // A spin loop, while a writer has lost the processor inside its window.
      return true;
    }
    boolean current = Accesses.holds(base, offset, type, bits, reference);
    int tag = Accesses.isPlain(site) ? Layout.FIELD_READ : overlaps ? Layout.READ : Layout.ACQUIRE;
    int ticket = (int) (state >>> 32);
    strand.put(0, Log.head(tag, site, cell.id()));
    strand.put(1, Cell.tickets(ticket, 1));
    strand.put(2, value);
    Stress.widen();
    if (!current || !cell.advance(state, Cell.TICKET)) {
      if (++strand.retries >= STARVED_AFTER) {
        cell.starved = true;
      }
      return false;
    }
    strand.publish(byValue ? 3 : 2);
    stopRetrying(strand, cell);
    if (overlaps) {
      strand.overlapSerial = cell.serial();
      strand.overlapState = overlap;
      strand.overlapValue = value;
    }
    strand.acquired(cell, overlaps ? 0 : version, ticket + 1);
    Reference.reachabilityFence(base);
    return true;
  }

  /** The reader may have found that it needs no step after all, so the pause ends the request. */
  private static void pauseForReader(Cell cell) {
    for (int i = 0; cell.starved && i < STARVED_SPINS; i++) {
      Thread.onSpinWait();
    }
    cell.starved = false;
  }

  private static void stopRetrying(Strand strand, Cell cell) {
    if (strand.retries >= STARVED_AFTER) {
      cell.starved = false;
    }
    strand.retries = 0;
  }

  /** Gives writes in flight a moment to finish, which spares the analysis a guess by value. */
  static long awaitWriters(Cell cell, long spins) {
    long state = cell.state;
    for (long i = 0; (int) state != 0 && Variables.pause(i, spins); i++) {
      state = cell.state;
    }
    return state;
  }
}
