package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.vm.annotation.DontInline;

/** The probes of concurrent collections that need more than a release or an acquire. */
public final class Elements {
  private Elements() {}

  private static final int STRIPES = 256;

  /** The key under which a map's removals meet later operations on an equal key. */
  public static long stripe(int hash) {
    return hash & (STRIPES - 1);
  }

  /** As {@link #stripe} for a sorted map, which has a hash for only the commonest keys. */
  public static long sortedStripe(Object key, Object comparator) {
    boolean hashed = key instanceof String || key instanceof Integer || key instanceof Long;
    return hashed && comparator == null ? stripe(key.hashCode()) : Keys.ROOM;
  }

  /** A map was seen to lack a key, which follows its removal, alone or with all the others. */
  public static void absent(Object map, long stripe, int site) {
    try {
      Strand strand = map == null ? null : Strand.active();
      if (strand != null) {
        Variables.acquire(strand, map, stripe, site);
        Variables.acquire(strand, map, Keys.ROOM, site);
      }
      Reference.reachabilityFence(map);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The element at an index that a search has returned; null if that is negative. */
  public static Object at(Object array, int index) {
    return index < 0 || searched() == null ? null : ((Object[]) array)[index];
  }

  /** The collection that {@link #comparing} named. Null means that all of it has been acquired. */
  public static Object searched() {
    Strand strand = active();
    return strand == null ? null : strand.deferred;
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
  @DontInline
  public static void created(Object node, int site) {
    try {
      Strand strand = node == null ? null : Strand.current();
      if (strand == null) {
        return;
      }
      Object original = strand.copying ? strand.carried : null;
      if (original != null) {
        Variables.copy(original, node, Keys.SELF);
        strand.copying = false;
        strand.carried = null;
      } else if (!strand.muted) {
        Variables.release(strand, node, Keys.SELF, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The next node that is created is a copy of this one, even if housekeeping makes it. */
  public static void copying(Object node) {
    try {
      Strand strand = Strand.current();
      if (strand != null) {
        strand.carried = node;
        strand.copying = true;
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /**
   * The collection is about to call the program's comparator on any of its elements. That is an
   * access to them, but it matters only if an event happens in there, so the acquire waits for one.
   */
  public static void comparing(Object collection, int site) {
    try {
      Strand strand = Strand.active();
      if (strand == null) {
        return;
      }
      if (strand.deferred != null && strand.deferred != collection) {
        // A comparator is searching another collection, and there is room to remember only one.
        Variables.acquire(strand, strand.deferred, Keys.ALL, strand.deferredSite);
      }
      strand.deferred = collection;
      strand.deferredSite = site;
      strand.expire();
    } catch (Throwable e) {
      Context.losses++;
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
