package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * A weak identity map from objects to their shadows. It takes no lock.
 *
 * <p>It is split into segments, each an open-addressed table whose slots are filled once. To grow a
 * table or to drop its dead entries, a thread seals its empty slots and copies the live entries to
 * a successor. A search that meets a seal goes on in the successor, so nobody waits for the copy,
 * and any thread can repeat one that was cut short.
 *
 * <p>A young collection takes all that old objects refer to for alive, even if they are garbage. So
 * a table that has been replaced lets go of its dead entries and of its successor.
 */
final class ShadowTable {
  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long BASE = Native.setting(Native.ARRAY_BASE);
  private static final int SCALE = U.arrayIndexScale(Object[].class);
  private static final long USED = U.objectFieldOffset(Table.class, "used");
  private static final long NEXT = U.objectFieldOffset(Table.class, "next");

  private static final int SEGMENT_BITS = 8;
  private static final int MIN_SLOTS = 16;
  private static final int RECENT = 1 << 13;
  private static final Shadow SEAL = new Shadow(null, 0);
  private static final Shadow TOMB = new Shadow(null, 0);
  private static final Table REPLACED = new Table(0, 0);

  private final Table[] segments = new Table[1 << SEGMENT_BITS];

  /** By hash, the shadows last asked for: one load away, where a segment's are four. */
  private final Shadow[] recent = new Shadow[RECENT];

  ShadowTable() {
    for (int i = 0; i < segments.length; i++) {
      segments[i] = new Table(MIN_SLOTS, 0);
    }
  }

  private static final class Table {
    final Shadow[] slots;

    /** How many entries were live when the table was made. */
    final int inherited;

    int used;
    volatile Table next;

    Table(int size, int inherited) {
      this.slots = new Shadow[size];
      this.inherited = inherited;
    }
  }

  /** The object's shadow, if it has one. */
  @ForceInline
  Shadow find(Object object) {
    int hash = System.identityHashCode(object);
    Shadow last = recent[hash & (RECENT - 1)];
    return last != null && last.hash == hash && last.get() == object ? last : search(object, hash);
  }

  /** Roughly how many shadows there are, dead ones included. */
  int size() {
    int size = 0;
    for (Table table : segments) {
      size += table.used;
    }
    return size;
  }

  /**
   * Frees what collected objects left behind. A quick sweep passes over the segments that have
   * hardly grown, so that its cost follows the program's allocation and not the size of its heap.
   */
  void sweep(boolean thorough) {
    for (int i = 0; i < segments.length; i++) {
      Table table = segments[i];
      if (table.used > (thorough ? 0 : table.inherited + table.inherited / 4)) {
        rebuild(i, table);
      }
    }
  }

  static long elementOffset(int index) {
    return BASE + (long) index * SCALE;
  }

  @ForceInline
  private static int segmentOf(int hash) {
    return hash & (1 << SEGMENT_BITS) - 1;
  }

  @ForceInline
  private Table segment(int hash) {
    return segments[segmentOf(hash)];
  }

  @DontInline
  private Shadow search(Object object, int hash) {
    for (Table table = segment(hash); table != null; table = current(table.next, hash)) {
      Shadow[] slots = table.slots;
      for (int i = 0; i < slots.length; i++) {
        Shadow shadow = slots[(hash >>> SEGMENT_BITS) + i & (slots.length - 1)];
        if (shadow == null) {
          return null;
        }
        if (shadow.hash == hash && shadow.get() == object) {
          return remember(shadow);
        }
        if (shadow == SEAL) {
          break;
        }
      }
    }
    return null;
  }

  @ForceInline
  private Shadow remember(Shadow shadow) {
    recent[shadow.hash & (RECENT - 1)] = shadow;
    return shadow;
  }

  /** Where a table's {@code next} leads. */
  private Table current(Table next, int hash) {
    return next != REPLACED ? next : (Table) U.getReferenceVolatile(segments, segmentOffset(hash));
  }

  private static long segmentOffset(int hash) {
    return elementOffset(segmentOf(hash));
  }

  @DontInline
  Shadow add(Object object) {
    int hash = System.identityHashCode(object);
    Table table = segment(hash);
    Shadow shadow = insert(table, new Shadow(object, hash), object);
    if (table.used > table.slots.length / 2 && table.next == null) {
      rebuild(hash, table);
    }
    return remember(shadow);
  }

  /** Returns the entry that stands for the object. A copy passes a null object. */
  private Shadow insert(Table first, Shadow fresh, Object object) {
    for (Table table = first; ; ) {
      Shadow[] slots = table.slots;
      for (int i = 0; i < slots.length; i++) {
        int index = (fresh.hash >>> SEGMENT_BITS) + i & (slots.length - 1);
        Shadow shadow = slots[index] != null ? slots[index] : fill(slots, index, fresh);
        if (shadow == null) {
          U.getAndAddInt(table, USED, 1);
          return fresh;
        }
        if (shadow == SEAL) {
          break;
        }
        if (shadow == fresh
            || object != null && shadow.hash == fresh.hash && shadow.get() == object) {
          return shadow;
        }
      }
      table = current(successor(table, slots.length * 2, 0), fresh.hash);
    }
  }

  private void rebuild(int hash, Table table) {
    Shadow[] slots = table.slots;
    int live = 0;
    for (Shadow shadow : slots) {
      if (shadow != null && !shadow.refersTo(null)) {
        live++;
      }
    }
    // At most a third full, so that the next rebuild is paid for. Shrink slowly: a segment that
    // filled up once is likely to do so again.
    int size = Integer.highestOneBit(live + live / 2) * 4;
    size = Math.max(size, Math.max(slots.length / 2, MIN_SLOTS));
    Table next =
        successor(table, table.used > slots.length / 4 ? Math.max(size, slots.length) : size, live);
    if (next == REPLACED) {
      return;
    }
    Graves graves = new Graves();
    for (int i = 0; i < slots.length; i++) {
      Shadow shadow = slots[i] != null ? slots[i] : fill(slots, i, SEAL);
      if (shadow != null && shadow != SEAL && shadow != TOMB) {
        if (shadow.refersTo(null)) {
          shadow.bury(graves);
          slots[i] = TOMB;
        } else {
          insert(next, shadow, null);
        }
      }
    }
    graves.flush();
    if (U.compareAndSetReference(segments, segmentOffset(hash), table, next)) {
      table.next = REPLACED;
    }
  }

  private static Table successor(Table table, int size, int inherited) {
    if (table.next == null) {
      U.compareAndSetReference(table, NEXT, null, new Table(size, inherited));
    }
    return table.next;
  }

  /** Fills an empty slot. Returns what got there first, or null. */
  private static Shadow fill(Shadow[] slots, int index, Shadow shadow) {
    return (Shadow) U.compareAndExchangeReference(slots, elementOffset(index), null, shadow);
  }
}
