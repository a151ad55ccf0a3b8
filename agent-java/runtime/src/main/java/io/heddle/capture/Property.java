package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;
import jdk.internal.vm.annotation.Stable;

/** What the probes know of a property: where its state is kept, and how its events move it. */
final class Property {
  @Stable private static final Property[] ALL = new Property[Native.properties()];

  /** Whether any property is not a built-in check; and whether the analysis keeps any such. */
  static final boolean ANY_OTHER;

  static final boolean ANY_LOGGED;

  static final boolean ANY_IN_SLICES;

  static {
    boolean other = false;
    boolean logged = false;
    boolean inSlices = false;
    for (int i = 0; i < ALL.length; i++) {
      ALL[i] = new Property(i, Native.property(i));
      boolean isSpec =
          !ALL[i].isBuiltInRelation
              && i != Checks.DATA_RACE
              && i != Checks.CHECK_THEN_ACT
              && i != Checks.DEADLOCK;
      other |= isSpec;
      logged |= isSpec && ALL[i].keeping == Native.IN_ANALYSIS;
      inSlices |= ALL[i].keeping == Native.IN_SLICES;
    }
    ANY_OTHER = other;
    ANY_LOGGED = logged;
    ANY_IN_SLICES = inSlices;
  }

  final int index;
  final int keeping;
  final boolean isBuiltInRelation;

  /** The state before a slice's first creation event. */
  final int waiting;

  /** The state of a violated slice, if its object may keep one; else -1. */
  final int violated;

  /** The thread of the last event that bound no object. */
  Strand last;

  @Stable private final int firstCounter;
  private final int events;
  @Stable private final int[] table;

  private Property(int index, int[] table) {
    this.index = index;
    this.table = table;
    keeping = table[Native.KEEPING];
    isBuiltInRelation = table[Native.BUILT_IN_RELATION] != 0;
    firstCounter = table[Native.FIRST_COUNTER];
    events = table[Native.EVENTS];
    waiting = table[Native.WAITING];
    violated = table[Native.VIOLATED];
  }

  /** {@code event} is the id field of an event's record. */
  @ForceInline
  static Property of(int event) {
    return ALL[event >>> Layout.PROPERTY_SHIFT];
  }

  @ForceInline
  static Property at(int index) {
    return ALL[index];
  }

  /** The event of a built-in relation for these flags of a call, or -1. */
  @ForceInline
  int eventOf(int flags) {
    int type = table[Native.CALLS + flags];
    return type < 0 ? -1 : event(type, 1);
  }

  /** An event's index within its property. */
  @ForceInline
  static int type(int event) {
    return event >>> Layout.EVENT_SHIFT & (1 << Layout.PROPERTY_SHIFT - Layout.EVENT_SHIFT) - 1;
  }

  /** The id field of a record. */
  int event(int type, int operands) {
    return index << Layout.PROPERTY_SHIFT | type << Layout.EVENT_SHIFT | operands;
  }

  @ForceInline
  int role(int type) {
    return table[Native.ROLES + type];
  }

  /** Negative if the analysis has to take the event, because it may be a finding. */
  @ForceInline
  int step(int state, int type) {
    return table[Native.ROLES + (state + 1) * events + type];
  }

  /** Whether a {@link #step} leads to {@link #violated}. */
  boolean violates(int state, int type) {
    return step(state, type) == -2;
  }

  /** The first event with this role. */
  int typeWith(int role) {
    int type = 0;
    while (role(type) != role) {
      type++;
    }
    return type;
  }

  @ForceInline
  void countEvent(Strand strand, int type) {
    strand.count(firstCounter + type);
  }

  @ForceInline
  void countSlice(Strand strand) {
    strand.count(firstCounter + events);
  }
}
