package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Volatile accesses, by whichever route: a variable is an object and an offset.
 *
 * <p>A write takes a ticket before and after the store, and is logged once its outcome is known. A
 * read is logged only if the variable still holds the value read, with no step in between; if not,
 * the rewritten code reads again. So no lock is held, and the analysis knows exactly which writes
 * had finished at each read.
 */
public final class Accesses {
  private Accesses() {}

  // An operation is one of these, plus its modes. The Rust build reads these constants.
  public static final int STORE = 0;
  public static final int COMPARE_AND_SET = 1;
  public static final int COMPARE_AND_EXCHANGE = 2;
  public static final int GET_AND_SET = 3;
  public static final int GET_AND_ADD = 4;
  public static final int GET_AND_OR = 5;
  public static final int GET_AND_AND = 6;
  public static final int GET_AND_XOR = 7;
  public static final int ACQUIRES = 8;
  public static final int RELEASES = 16;

  /** The discriminant of the {@code fields} kind. */
  public static final int FIELDS_KIND = 7;

  static final int OPERATION = 7;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final boolean ATOMIC = Native.setting(Native.ATOMIC_ACCESS) != 0;

  /** Owns the cells of native memory, which has no object. */
  private static final Object OFF_HEAP = new Object();

  /** No identity hash: the value before the window is the one that was peeked. */
  private static final long PEEKED = Long.MIN_VALUE;

  private static final int OFF_HEAP_DEPTH = 16;
  private static final int WINDOW_WORDS = 8;
  private static final int SPINS = 32;
  private static final int BLIND_PATIENCE = 1 << 20;
  private static final int STARVED_AFTER = 8;

  /** The base to give the other probes for an {@code Unsafe} access, or null to ignore it. */
  @DontInline
  public static Object base(Object base, long offset) {
    try {
      if (base == null) {
        return OFF_HEAP;
      }
      if (base instanceof Class<?> type) {
        return ClassInfo.of(type).quiet ? null : base;
      }
      return ClassInfo.of(base.getClass()).isQuietAt(offset) ? null : base;
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }

  /** Returns false if the read must be repeated. The type is a descriptor's letter. */
  @DontInline
  public static boolean read(Object base, long offset, int type, long value, int site) {
    try {
      Cell cell = find(base, offset);
      Strand strand = cell == null ? null : Strand.active();
      return strand == null
          || strand.follows(cell)
          || logRead(strand, cell, base, offset, type, value, null, site);
    } catch (Throwable e) {
      Context.losses++;
      return true;
    }
  }

  @DontInline
  public static boolean readReference(Object base, long offset, Object value, int site) {
    try {
      Cell cell = find(base, offset);
      Strand strand = cell == null ? null : Strand.active();
      return strand == null
          || strand.follows(cell)
          || logRead(strand, cell, base, offset, 'L', 0, value, site);
    } catch (Throwable e) {
      Context.losses++;
      return true;
    }
  }

  /**
   * Opens a write's window. Returns the token for {@link #end}: null if it does not count. For a
   * reference, {@code peeked} is what {@link #peek} gave.
   */
  @DontInline
  public static Object begin(Object base, long offset, int type, Object peeked) {
    try {
      Strand strand = base == null ? null : Strand.active();
      if (strand == null || strand.internal == System.identityHashCode(base)) {
        return null;
      }
      Cell cell = cell(base, offset);
      if (cell == null || !strand.reserve(WINDOW_WORDS)) {
        return null;
      }
      if (cell.starved) {
        pauseForReader(cell);
      }
      long state;
      do {
        // Lone writes log no value, so this is how the analysis learns it; it must be exact.
        state = ATOMIC ? awaitWriters(cell, Long.MAX_VALUE) : cell.state;
        if (type == 'L') {
          Object before = loadReference(base, offset);
          strand.windowBefore = before == peeked ? PEEKED : System.identityHashCode(before);
        } else {
          strand.windowBefore = load(base, offset, type);
        }
      } while (!cell.advance(state, Cell.TICKET + 1));
      cell.stamp((int) (state >>> 32));
      strand.windowState = state;
      return cell;
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }

  /** The caller keeps this through the window, so that only an overlap pays for its hash. */
  @ForceInline
  public static Object peek(Object base, long offset) {
    return base == null ? null : loadReference(base, offset);
  }

  /** Closes a window. {@code first} and {@code second} are the operation's arguments. */
  @DontInline
  public static void end(
      Object token,
      Object base,
      long offset,
      int type,
      int operation,
      long result,
      long first,
      long second,
      int site) {
    if (token == null) {
      return;
    }
    try {
      Cell cell = (Cell) token;
      Strand strand = Strand.current();
      int kind = operation & OPERATION;
      boolean failed =
          kind == COMPARE_AND_SET ? result == 0 : kind == COMPARE_AND_EXCHANGE && result != first;
      long state = cell.add(Cell.TICKET - 1);
      if (Writes.isAlone(strand, state, site)) {
        Writes.logAlone(strand, cell, failed ? operation & ~RELEASES : operation, site);
      } else if (failed) {
        Writes.logFailure(strand, cell, state, operation, site);
        // While the comparison would fail in the same way, now is as good a time for its read.
        for (boolean done = (operation & ACQUIRES) == 0; !done; ) {
          long now = load(base, offset, type);
          boolean same = kind == COMPARE_AND_SET ? now != first : now == result;
          done = !same || read(base, offset, type, now, site);
        }
        stopRetrying(strand, cell);
      } else {
        long old = kind == COMPARE_AND_SET ? first : result;
        long value = Writes.narrow(Writes.newValue(kind, old, first, second), type);
        Writes.logWindow(strand, cell, state, operation, strand.windowBefore, old, value, site);
      }
      Reference.reachabilityFence(base);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** As {@link #end}. {@code succeeded} is a compare-and-set's result, else true. */
  @DontInline
  public static void endReference(
      Object token,
      Object base,
      long offset,
      Object peeked,
      int operation,
      boolean succeeded,
      Object result,
      Object first,
      Object second,
      int site) {
    if (token == null) {
      return;
    }
    try {
      Cell cell = (Cell) token;
      Strand strand = Strand.current();
      int kind = operation & OPERATION;
      boolean failed = !succeeded || kind == COMPARE_AND_EXCHANGE && result != first;
      long state = cell.add(Cell.TICKET - 1);
      if (Writes.isAlone(strand, state, site)) {
        Writes.logAlone(strand, cell, failed ? operation & ~RELEASES : operation, site);
      } else if (failed) {
        Writes.logFailure(strand, cell, state, operation, site);
        for (boolean done = (operation & ACQUIRES) == 0; !done; ) {
          Object now = loadReference(base, offset);
          boolean same = kind == COMPARE_AND_SET ? now != first : now == result;
          done = !same || readReference(base, offset, now, site);
        }
        stopRetrying(strand, cell);
      } else {
        long old = System.identityHashCode(kind == COMPARE_AND_SET ? first : result);
        long value = System.identityHashCode(kind == STORE || kind == GET_AND_SET ? first : second);
        long before =
            strand.windowBefore == PEEKED ? System.identityHashCode(peeked) : strand.windowBefore;
        Writes.logWindow(strand, cell, state, operation, before, old, value, site);
      }
      Reference.reachabilityFence(base);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** For memory that another thread may unmap, and that a probe therefore must not read. */
  @DontInline
  public static void releaseBlindly(Object base, long offset, int site) {
    try {
      Strand strand = base == null ? null : Strand.active();
      if (strand != null) {
        strand.release(cell(base, offset), site);
      }
      Reference.reachabilityFence(base);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void acquireBlindly(Object base, long offset, int site) {
    try {
      Strand strand = Strand.active();
      Cell cell = strand == null ? null : find(base, offset);
      if (cell != null && !strand.follows(cell)) {
        // With no value to decide by, the write that was read has to finish first.
        awaitWriters(cell, BLIND_PATIENCE);
        strand.acquire(cell, site);
      }
      Reference.reachabilityFence(base);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @ForceInline
  private static Cell find(Object base, long offset) {
    Shadow shadow = base == null ? null : Shadows.find(base);
    if (shadow == null) {
      return null;
    }
    return base == OFF_HEAP ? shadow.findBounded(offset) : shadow.find(offset);
  }

  @ForceInline
  private static Cell cell(Object base, long offset) {
    Shadow shadow = Shadows.of(base);
    return base == OFF_HEAP ? shadow.boundedCell(offset, OFF_HEAP_DEPTH) : shadow.cell(offset);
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
    long state = ATOMIC ? awaitWriters(cell, Long.MAX_VALUE) : awaitWriters(cell, SPINS);
    int stamp = cell.stamp;
    boolean overlaps = (int) state != 0;
    boolean byValue = overlaps || isPlain(site);
    long value = byValue && type == 'L' ? System.identityHashCode(reference) : bits;
    long overlap = (long) stamp << 32 | (int) state;
    if (overlaps
        && strand.overlapSerial == cell.serial
        && strand.overlapState == overlap
        && strand.overlapValue == value) {
      // A spin loop, while a writer has lost the processor inside its window.
      return true;
    }
    boolean current =
        type == 'L' ? loadReference(base, offset) == reference : load(base, offset, type) == bits;
    int tag = isPlain(site) ? Layout.FIELD_READ : overlaps ? Layout.READ : Layout.ACQUIRE;
    int ticket = (int) (state >>> 32);
    strand.put(0, Log.head(tag, site, cell.id()));
    strand.put(1, Cell.tickets(ticket, 1));
    strand.put(2, value);
    if (!current || !cell.advance(state, Cell.TICKET)) {
      if (++strand.retries >= STARVED_AFTER) {
        cell.starved = true;
      }
      return false;
    }
    strand.publish(byValue ? 3 : 2);
    stopRetrying(strand, cell);
    if (overlaps) {
      strand.overlapSerial = cell.serial;
      strand.overlapState = overlap;
      strand.overlapValue = value;
    }
    strand.acquired(cell, overlaps ? 0 : stamp, ticket + 1);
    Reference.reachabilityFence(base);
    return true;
  }

  /** The reader may have found that it needs no step after all, so the pause ends the request. */
  private static void pauseForReader(Cell cell) {
    for (int i = 0; cell.starved && i < SPINS * SPINS; i++) {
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
  private static long awaitWriters(Cell cell, long spins) {
    long state = cell.state;
    for (long i = 0; (int) state != 0 && i < spins; i++) {
      if (i < SPINS) {
        Thread.onSpinWait();
      } else if (Context.losses != 0) {
        // The writer may have overflowed its stack, and would then never finish.
        break;
      } else {
        Native.yieldProcessor();
      }
      state = cell.state;
    }
    return state;
  }

  @ForceInline
  static boolean isPlain(int site) {
    return site >>> Layout.SITE_BITS == FIELDS_KIND;
  }

  @ForceInline
  private static long load(Object base, long offset, int type) {
    Object holder = base == OFF_HEAP ? null : base;
    return switch (type) {
      case 'Z', 'B' -> U.getByteVolatile(holder, offset);
      case 'S' -> U.getShortVolatile(holder, offset);
      case 'C' -> U.getCharVolatile(holder, offset);
      case 'I', 'F' -> U.getIntVolatile(holder, offset);
      default -> U.getLongVolatile(holder, offset);
    };
  }

  @ForceInline
  private static Object loadReference(Object base, long offset) {
    return U.getReferenceVolatile(base == OFF_HEAP ? null : base, offset);
  }
}
