package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Volatile accesses, by whichever route: a variable is an object and an offset. {@code at} is the
 * offset of its word in that object, or 0.
 *
 * <p>A write marks the word busy while it is in flight, and then leaves its stamp there. Whoever
 * finds the word busy for more than a moment makes the variable fat, and values decide from then
 * on: see {@link FatAccesses}.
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

  public static final int OPERATION = 7;

  static final boolean ATOMIC = Native.setting(Native.ATOMIC_ACCESS) != 0;

  /** How long an access lets a write in flight finish, which spares the analysis a guess. */
  static final long PATIENCE = ATOMIC ? Long.MAX_VALUE : Variables.SPINS;

  /** No identity hash: the value before the window is the one that was peeked. */
  static final long PEEKED = Long.MIN_VALUE;

  private static final Unsafe U = Unsafe.getUnsafe();

  /** Owns the cells of native memory, which has no object. */
  private static final Object OFF_HEAP = new Object();

  /** In place of a word's offset: the access does not count. */
  static final long QUIET = -1;

  private static final int OFF_HEAP_DEPTH = 16;
  private static final int BLIND_PATIENCE = 1 << 20;

  /** The base to give the other probes for an {@code Unsafe} access. They ignore null. */
  @ForceInline
  public static Object base(Object base) {
    return base == null ? OFF_HEAP : base;
  }

  /**
   * The {@code at} of a variable. In the atomics' own code the JIT compiler makes it a constant.
   */
  @ForceInline
  public static long locate(Object base, long offset) {
    long at = Atomics.word(base, offset);
    return at != 0 ? at : lookUp(base, offset);
  }

  private static long lookUp(Object base, long offset) {
    try {
      if (base == null) {
        return QUIET;
      } else if (base instanceof Class<?> type) {
        ClassInfo info = ClassInfo.of(type);
        return info.quiet ? QUIET : info.staticWord(offset);
      }
      ClassInfo info = ClassInfo.of(base.getClass());
      long at = info.word(offset);
      return at == 0 && base != OFF_HEAP && info.isQuietAt(offset) ? QUIET : at;
    } catch (Throwable e) {
      Context.losses++;
      return QUIET;
    }
  }

  /** Returns false if the read must be repeated. The type is a descriptor's letter. */
  public static boolean read(Object base, long offset, long at, int type, long value, int site) {
    return at == QUIET
        || Variables.isOwn(base, at)
        || confirm(base, offset, at, type, value, null, site);
  }

  public static boolean readReference(Object base, long offset, long at, Object value, int site) {
    return at == QUIET
        || Variables.isOwn(base, at)
        || confirm(base, offset, at, 'L', 0, value, site);
  }

  /** The caller keeps this through the window, so that only an overlap pays for its hash. */
  @ForceInline
  public static Object peek(Object base, long offset) {
    return base == null ? null : loadReference(base, offset);
  }

  /**
   * Opens a write's window. Returns the token for {@link #end}: null if it does not count. For a
   * reference, {@code peeked} is what {@link #peek} gave.
   */
  public static Object begin(
      Object base, long offset, long at, int type, Object peeked, int operation, int site) {
    try {
      Strand strand = at > 0 && base != null ? Strand.known() : null;
      if (strand != null && !strand.muted && strand.internal != base) {
        long word = U.getLong(base, at);
        if (strand.owns(word) && Busy.mark(strand, base, at, word)) {
          return Windows.opened(strand, base, at, base, offset, type, peeked)
              ? strand
              : Windows.reopen(strand, base, at, base, offset, type, peeked, site);
        }
      }
      return at == QUIET ? null : Windows.begin(base, offset, at, type, peeked, operation, site);
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }

  /**
   * Closes a window. {@code first} and {@code second} are the operation's arguments. Returns false
   * if a comparison that has failed must be repeated, for which the window is open again.
   */
  @ForceInline
  public static boolean end(
      Object token,
      Object base,
      long offset,
      long at,
      int type,
      int operation,
      long result,
      long first,
      long second,
      int site) {
    try {
      int kind = operation & OPERATION;
      boolean failed =
          kind == COMPARE_AND_SET ? result == 0 : kind == COMPARE_AND_EXCHANGE && result != first;
      Cell cell = close(token, base, offset, at, operation, failed, site);
      return cell == null
          || FatAccesses.end(
              Strand.current(),
              cell,
              base,
              offset,
              type,
              operation,
              failed,
              result,
              first,
              second,
              site);
    } catch (Throwable e) {
      Context.losses++;
      return true;
    }
  }

  /** As {@link #end}. {@code succeeded} is a compare-and-set's result, else true. */
  @ForceInline
  public static boolean endReference(
      Object token,
      Object base,
      long offset,
      long at,
      Object peeked,
      int operation,
      boolean succeeded,
      Object result,
      Object first,
      Object second,
      int site) {
    try {
      boolean failed =
          !succeeded || (operation & OPERATION) == COMPARE_AND_EXCHANGE && result != first;
      Cell cell = close(token, base, offset, at, operation, failed, site);
      return cell == null
          || FatAccesses.endReference(
              Strand.current(),
              cell,
              base,
              offset,
              peeked,
              operation,
              failed,
              result,
              first,
              second,
              site);
    } catch (Throwable e) {
      Context.losses++;
      return true;
    }
  }

  /** For memory that another thread may unmap, and that a probe therefore must not read. */
  @DontInline
  public static void releaseBlindly(Object base, long offset, int site) {
    try {
      long at = locate(base, offset);
      Strand strand = at == QUIET ? null : Strand.active();
      if (strand != null && strand.hasNews()) {
        Object home = at != 0 ? base : cell(base, offset);
        Variables.release(strand, home, at != 0 ? at : Cell.WORD, offset, site);
      }
      Reference.reachabilityFence(base);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void acquireBlindly(Object base, long offset, int site) {
    try {
      long at = locate(base, offset);
      Strand strand = at == QUIET ? null : Strand.active();
      Object home = strand == null ? null : at != 0 ? base : find(base, offset);
      if (home != null) {
        at = at != 0 ? at : Cell.WORD;
        // With no value to decide by, the write that was read has to finish first.
        if (Stamps.isFat(Variables.settled(home, at, BLIND_PATIENCE))) {
          Cell cell = Variables.inflate(strand, home, at, offset, site);
          if (cell != null && !strand.follows(cell)) {
            FatAccesses.awaitWriters(cell, BLIND_PATIENCE);
          }
        }
        Variables.acquire(strand, home, at, offset, site);
      }
      Reference.reachabilityFence(base);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** What the analysis is told that the variable held as a window opened. */
  @ForceInline
  static long before(Object base, long offset, int type, Object peeked) {
    if (type != 'L') {
      return load(base, offset, type);
    }
    Object before = loadReference(base, offset);
    return before == peeked ? PEEKED : System.identityHashCode(before);
  }

  static boolean holds(Object base, long offset, int type, long bits, Object reference) {
    return type == 'L'
        ? loadReference(base, offset) == reference
        : load(base, offset, type) == bits;
  }

  @DontInline
  private static boolean confirm(
      Object base, long offset, long at, int type, long bits, Object reference, int site) {
    try {
      Object home = base == null ? null : at != 0 ? base : find(base, offset);
      Strand strand = home == null ? null : Strand.active();
      if (strand == null) {
        return true;
      }
      long place = at != 0 ? at : Cell.WORD;
      Stress.widen();
      long word = Variables.settled(home, place, PATIENCE);
      if (strand.follows(word)) {
        strand.retries = 0;
        return true;
      } else if (Stamps.isFat(word)
          || Busy.is(word)
          || strand.isBlind()
          || strand.retries >= FatAccesses.STARVED_AFTER) {
        Cell cell = Variables.inflate(strand, home, place, offset, site);
        return FatAccesses.read(strand, cell, base, offset, type, bits, reference, site);
      } else if (!holds(base, offset, type, bits, reference)
          || U.getLongVolatile(home, place) != word) {
        strand.retries++;
        return false;
      }
      strand.retries = 0;
      strand.learn(word, site);
      return true;
    } catch (Throwable e) {
      Context.losses++;
      return true;
    }
  }

  /**
   * Closes the window if it is thin. Returns the cell if it is fat, or has become so. The token is
   * the strand if the word was its own, and otherwise the variable's home.
   */
  private static Cell close(
      Object token, Object base, long offset, long at, int operation, boolean failed, int site) {
    Stress.widen();
    if (token == null || at == QUIET) {
      return null;
    } else if (token instanceof Strand strand) {
      long word = U.getLongVolatile(base, at);
      boolean releases = !failed && (operation & RELEASES) != 0;
      return Busy.finish(base, at, word, releases ? strand.show() : Busy.stamp(word))
          ? null
          : Windows.takeUp(strand, base, at, offset, site);
    }
    return Windows.close(token, offset, at, operation, failed, site);
  }

  @ForceInline
  private static Cell find(Object base, long offset) {
    Shadow shadow = Shadows.find(base);
    if (shadow == null) {
      return null;
    }
    return base == OFF_HEAP ? shadow.findBounded(offset) : shadow.find(offset);
  }

  @ForceInline
  static Cell cell(Object base, long offset) {
    Shadow shadow = Shadows.of(base);
    return base == OFF_HEAP ? shadow.boundedCell(offset, OFF_HEAP_DEPTH) : shadow.cell(offset);
  }

  @ForceInline
  static boolean isPlain(int site) {
    return site >>> Layout.SITE_BITS == FIELDS_KIND;
  }

  @ForceInline
  static long load(Object base, long offset, int type) {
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
  static Object loadReference(Object base, long offset) {
    return U.getReferenceVolatile(base == OFF_HEAP ? null : base, offset);
  }
}
