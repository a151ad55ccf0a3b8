package io.heddle.capture;

/** The probes of concurrent collections that need more than a release or an acquire. */
public final class Elements {
  private Elements() {}

  private static final int STRIPES = 256;

  /** The key under which a map's removals meet later operations on an equal key. */
  public static long stripe(int hash) {
    return hash & (STRIPES - 1);
  }

  /** The key of the removal that frees an array's slot; the slot's index is that of its element. */
  public static long vacancy(int index) {
    return 1L << 32 | index;
  }

  /** Remembers the node that a search or a copy has just read. */
  public static void note(Object node) {
    Strand strand = active();
    if (strand != null) {
      strand.carried = node;
    }
  }

  /** Gives up the node that {@link #note} remembered. */
  public static Object noted() {
    Strand strand = active();
    if (strand == null) {
      return null;
    }
    Object node = strand.carried;
    strand.carried = null;
    return node;
  }

  /** A node gets its value. If it is a copy of the noted one, it is the same element. */
  public static void created(Object node, int site) {
    try {
      Strand strand = node == null ? null : Strand.active();
      if (strand == null) {
        return;
      }
      Object original = strand.copying ? strand.carried : null;
      if (original != null) {
        Cell cell = Shadows.findCell(original, Keys.SELF);
        if (cell != null) {
          Shadows.of(node).adopt(cell);
        }
        strand.copying = false;
        strand.carried = null;
      } else if (strand.hasNews()) {
        strand.release(Shadows.of(node).cell(Keys.SELF), site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The next node that is created is a copy of this one. */
  public static void copying(Object node) {
    Strand strand = active();
    if (strand != null) {
      strand.carried = node;
      strand.copying = true;
    }
  }

  /**
   * The collection is about to call the program's comparator on any of its elements. That is an
   * access to them, but it matters only if an event happens in there, so the acquire waits for one.
   */
  public static void comparing(Object collection, int site) {
    Strand strand = active();
    if (strand != null) {
      strand.deferred = collection;
      strand.deferredSite = site;
    }
  }

  public static void compared() {
    Strand strand = active();
    if (strand != null) {
      strand.deferred = null;
      strand.carried = null;
    }
  }

  private static Strand active() {
    try {
      return Strand.active();
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }
}
