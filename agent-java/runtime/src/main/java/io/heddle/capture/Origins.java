package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/**
 * Where a watched object was made, and in which <i>era</i> of which thread. A thread begins a new
 * era when it starts another, which may be given all that it has made so far.
 */
public final class Origins {
  private Origins() {}

  private static final int SITE = (1 << Layout.SITE_BITS) - 1;

  /** Threads race for it, and it wraps. Two eras that are taken for one can only hide a race. */
  private static int eras;

  /** In the bits above a site. */
  static int newEra() {
    return ++eras << Layout.SITE_BITS;
  }

  /** Returns false if it takes {@link #note}. */
  @ForceInline
  public static boolean noteInPlace(Object object, ClassInfo type, int site) {
    Strand strand = Strand.known();
    if (type.origin == 0 || strand == null) {
      return false;
    }
    Log.U.putInt(object, type.origin, strand.era | site);
    return true;
  }

  public static void note(Strand strand, Object object, ClassInfo type, int site) {
    if (type.origin != 0) {
      Log.U.putInt(object, type.origin, strand.era | site);
    } else if (LastAccesses.of(object, type) instanceof LastAccesses spare) {
      spare.origin = strand.era | site;
    }
  }

  /** False if another thread made it, or this one did in an earlier era. */
  static boolean mayBeFresh(Strand strand, Object object, ClassInfo type, LastAccesses spare) {
    int origin =
        type.origin != 0 ? Log.U.getInt(object, type.origin) : spare == null ? 0 : spare.origin;
    return origin == 0 || (origin & ~SITE) == strand.era;
  }
}
