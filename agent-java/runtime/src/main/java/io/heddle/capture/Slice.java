package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * One object's events of one property, for as long as each follows the one before and none is a new
 * finding. Such events have one order, so a state and a journal of the latest say all there is to
 * say, and the analysis hears of them only if that ends. Its lock guards all of it.
 */
class Slice extends Attachment {
  /** The least that is kept of the journal, as of a history in the analysis. */
  private static final int KEPT = 64;

  private static final int LONGEST = 128;
  private static final int POINT = (1 << Layout.POINT_BITS) - 1;

  /** Whose id the analysis knows the object by. Null until it has the events. */
  volatile Shadow identity;

  /** The id of the object's class. */
  final int type;

  int state;

  /** The stamp of the last event. */
  long last;

  /** How many events there have been. */
  long length;

  /** A time above a point for each event, after the complement of their lap. */
  private long[] journal;

  private char size;

  /** The entries before this one are only the latest of each type. */
  private char floor;

  /** The state after those. */
  private int floorState;

  Slice(int key, ClassInfo type, int state, int capacity) {
    super(key);
    this.type = type.id;
    this.state = state;
    floorState = state;
    journal = new long[capacity];
  }

  /** Takes an event if the thread follows the last one and nothing comes of it. */
  @ForceInline
  final boolean step(Strand strand, Property property, int what, int site) {
    int next = property.step(state, what);
    if (identity != null || !strand.follows(last)) {
      return false;
    } else if (next < 0) {
      return property.violates(state, what) && violate(strand, property, what, site);
    }
    append(strand, property, what, site);
    if (state == property.waiting && next != state) {
      property.countSlice(strand);
    }
    state = next;
    return true;
  }

  @ForceInline
  final void append(Strand strand, Property property, int what, int site) {
    long now = strand.now;
    if (size + 2 > journal.length) {
      makeRoom(property);
    }
    if (!Stamps.sameLap(last, now)) {
      journal[size++] = ~Stamps.lap(now);
    }
    journal[size++] = (now & Stamps.TIME) << Layout.POINT_BITS | what << Layout.SITE_BITS | site;
    last = now;
    length++;
    property.countEvent(strand, what);
  }

  /** How many events came before those that the journal has without a gap. */
  final long forgotten() {
    long count = length;
    for (int i = floor; i < size; i++) {
      count -= journal[i] >= 0 ? 1 : 0;
    }
    return count;
  }

  /** Gives the analysis the whole journal. {@code parent} is the operand of one, or 0. */
  final void inflate(Strand strand, Property property, long parent, Shadow shadow) {
    long object = operand(shadow);
    if (state == property.violated) {
      takeBackViolation(strand, property);
    }
    recall(strand, property, parent, object, 0, 0);
    if (floor != 0) {
      resume(strand, property, parent, object, floorState, forgotten());
    }
    recall(strand, property, parent, object, 1, Long.MAX_VALUE);
    inflated(strand, shadow);
  }

  /** A slice can outlive its id: as a parent, or in an object that a finalizer brings back. */
  final Shadow liveIdentity() {
    Shadow shadow = identity;
    return shadow.refersTo(null) ? Shadows.of(this) : shadow;
  }

  /** The object as an operand, or 0, counted as a loss, if it can have no id. */
  final long operand(Shadow shadow) {
    int id = shadow.id();
    return id == 0 ? 0 : EventLog.objectWord(type, id);
  }

  /**
   * Logs some events, by number. Those without a gap count from 1, and all before them are number
   * 0. If {@code from} is 0 the events move no monitor, and {@link #resume} must follow.
   */
  final void recall(
      Strand strand, Property property, long parent, long object, long from, long to) {
    long lap = 0;
    for (int i = 0, number = 0; i < size; i++) {
      long entry = journal[i];
      if (entry < 0) {
        lap = ~entry;
        continue;
      }
      number += i < floor ? 0 : 1;
      boolean both = property.role(typeOf(entry)) == Native.ON_BOTH;
      if (number >= from && number <= to && object != 0 && (parent != 0 || !both)) {
        long stamp = lap << Stamps.TIME_BITS | entry >>> Layout.POINT_BITS;
        stamp |= from == 0 ? Long.MIN_VALUE : 0;
        EventLog.recall(strand, property, stamp, (int) entry & POINT, both ? parent : 0, object);
      }
    }
  }

  /**
   * Tells the analysis where the slice stands after the events that it has recalled. A state of -1
   * says only that the slice had siblings which are not recalled.
   */
  final void resume(
      Strand strand, Property property, long parent, long object, int standing, long events) {
    int operands = parent == 0 ? 1 : 2;
    if (object != 0 && strand.reserve(3 + operands)) {
      int what = property.typeWith(parent == 0 ? Native.ON_OWN : Native.ON_BOTH);
      strand.put(0, Log.head(Layout.RESUME, 0, property.event(what, operands)));
      strand.put(1, standing);
      strand.put(2, events);
      strand.put(3, parent);
      strand.put(2 + operands, object);
      strand.publish(3 + operands);
    }
  }

  /** The analysis has the events from now on. The thread has logged those so far. */
  final void inflated(Strand strand, Shadow shadow) {
    EventLog.follow(strand, shadow);
    journal = null;
    identity = shadow;
  }

  /**
   * The analysis needs one slice to show for a site, and only counts the others. The journal must
   * keep the offending event, since a race may yet make the analysis judge the slice.
   */
  @DontInline
  private boolean violate(Strand strand, Property property, int what, int site) {
    boolean isNew = state != property.violated;
    if (size + 2 > LONGEST || Context.losses != 0 || isNew && !strand.repeats(property, site)) {
      return false;
    }
    append(strand, property, what, site);
    if (state == property.waiting) {
      property.countSlice(strand);
    }
    state = property.violated;
    return !isNew || strand.log(Log.head(Layout.VIOLATED, site, property.event(what, 0)));
  }

  /** The analysis is about to find the violation for itself. */
  private void takeBackViolation(Strand strand, Property property) {
    for (int i = floor, at = floorState; i < size && at >= 0; i++) {
      if (journal[i] >= 0 && (at = property.step(at, typeOf(journal[i]))) < 0) {
        int site = (int) journal[i] & (1 << Layout.SITE_BITS) - 1;
        strand.log(Log.head(Layout.VIOLATED, site, property.event(typeOf(journal[i]), 1)));
      }
    }
  }

  private static int typeOf(long entry) {
    return ((int) entry & POINT) >>> Layout.SITE_BITS;
  }

  @DontInline
  private void makeRoom(Property property) {
    if (journal.length < LONGEST) {
      long[] grown = new long[Math.min(3 * journal.length + 4, LONGEST)];
      System.arraycopy(journal, 0, grown, 0, size);
      journal = grown;
      return;
    }
    int cut = size - KEPT;
    long latest = 0;
    for (int i = cut - 1, types = 0; i >= 0; i--) {
      if (journal[i] >= 0 && (types & 1 << typeOf(journal[i])) == 0) {
        types |= 1 << typeOf(journal[i]);
        latest |= 1L << i;
      }
    }
    int kept = 0;
    long lap = 0;
    for (int i = 0; i < cut; i++) {
      long entry = journal[i];
      if (entry < 0) {
        lap = entry;
        continue;
      }
      if (i >= floor) {
        floorState = property.step(floorState, typeOf(entry));
      }
      if ((latest & 1L << i) != 0) {
        if (lap != 0) {
          journal[kept++] = lap;
          lap = 0;
        }
        journal[kept++] = entry;
      }
    }
    if (lap != 0) {
      journal[kept++] = lap;
    }
    System.arraycopy(journal, cut, journal, kept, KEPT);
    floor = (char) kept;
    size = (char) (kept + KEPT);
  }
}
