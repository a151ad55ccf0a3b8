package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/**
 * The events on an object that others are made from, and a few of those {@link Child}ren: enough
 * that an event which follows them follows all, and that one which does not has a rival of each
 * type. Its lock comes before a child's.
 *
 * <p>All of a parent's events have one effect, which is no greater for many than for one. So a
 * child that is not listed can work out where they have left it.
 */
final class Parent extends Slice {
  /** How many children are listed before any gives way, as many as the analysis keeps whole. */
  private static final int FEW = 12;

  /** With more threads side by side than this allows, the analysis takes over. */
  private static final int MOST = 256;

  private static final Child[] NONE = {};

  private Child[] children = NONE;
  private int count;
  private int nextVictim;

  /** Whether a child may have had an event since the parent's last. */
  private boolean active;

  private boolean hadOthers;

  Parent(int key, ClassInfo type, int waiting) {
    super(key, type, waiting, 4);
  }

  /** Takes an event if the thread follows all of the family's. */
  @ForceInline
  boolean update(Strand strand, Property property, int what, int site) {
    if (identity != null || !strand.follows(last) || active && !closeChildren(strand)) {
      return false;
    }
    append(strand, property, what, site);
    return true;
  }

  /** Counts an event that is logged, for the children that the analysis has yet to hear of. */
  void countLogged() {
    lock();
    length++;
    lock = 0;
  }

  /** Whether a child may be open: it is listed, and the parent has had no event since its birth. */
  boolean adopt(Strand strand, Child child) {
    if (identity != null || child.born != length || !child.listed && !list(strand, child)) {
      return false;
    }
    active = true;
    child.followed = 0;
    return true;
  }

  /** Gives the analysis the events of the whole family, in their order. */
  void inflate(Strand strand, Property property, Shadow shadow, Child cause) {
    long object = operand(shadow);
    Child[] all = new Child[count + 1];
    System.arraycopy(children, 0, all, 0, count);
    all[count] = cause != null && !cause.listed ? cause : null;
    long forgotten = forgotten();
    for (Child child : all) {
      if (child != null && child.born < forgotten) {
        inflateLate(strand, property, child, shadow);
      }
    }
    recall(strand, property, 0, object, 0, 0);
    for (long done = forgotten; done <= length; done++) {
      if (done > forgotten) {
        recall(strand, property, 0, object, done - forgotten, done - forgotten);
      }
      for (Child child : all) {
        if (child != null && child.born == done) {
          inflateChild(strand, property, child, object);
        }
      }
    }
    if (hadOthers && object != 0) {
      resume(strand, property, object, all[0].operand(all[0].identity), -1, 0);
    }
    children = NONE;
    count = 0;
    inflated(strand, shadow);
  }

  /** Gives the analysis a child whose events it cannot place among the parent's. */
  void inflateLate(Strand strand, Property property, Child child, Shadow own) {
    child.lock();
    try {
      Shadow shadow = Shadows.of(child);
      long parent = operand(own);
      long object = parent == 0 ? 0 : child.operand(shadow);
      long since = (identity != null ? length : forgotten()) - child.born;
      int state = child.state;
      state = since == 0 ? state : property.step(state, property.typeWith(Native.ON_PARENT));
      child.recall(strand, property, parent, object, 0, Long.MAX_VALUE);
      child.resume(strand, property, parent, object, state, child.length + since);
      child.inflated(strand, shadow);
    } finally {
      child.lock = 0;
    }
  }

  private static void inflateChild(Strand strand, Property property, Child child, long parent) {
    child.lock();
    try {
      // The object is out of reach, and may be gone. Its slice dies when it does.
      child.inflate(strand, property, parent, Shadows.of(child));
    } finally {
      child.lock = 0;
    }
  }

  private boolean closeChildren(Strand strand) {
    for (int i = 0; i < count; i++) {
      if (children[i].born == length && !close(strand, children[i])) {
        return false;
      }
    }
    active = false;
    return true;
  }

  /** Returns whether the thread follows the child's events, to which none will be added. */
  private static boolean close(Strand strand, Child child) {
    child.lock();
    try {
      boolean follows = strand.follows(child.last);
      child.open &= !follows;
      child.unlock();
      return follows;
    } catch (Throwable e) {
      child.lock = 0;
      throw e;
    }
  }

  /**
   * The child is about to have an event by this thread, which then speaks for one that it follows.
   */
  private boolean list(Strand strand, Child child) {
    int at = count < FEW ? count : victim(strand);
    if (at == MOST) {
      return false;
    } else if (at < count) {
      children[at].listed = false;
      hadOthers = true;
    } else if (count++ == children.length) {
      Child[] grown = new Child[Math.min(4 * at + 2, MOST)];
      System.arraycopy(children, 0, grown, 0, at);
      children = grown;
    }
    children[at] = child;
    child.listed = true;
    return true;
  }

  /** The place of a child that can give way, or else the next free one. */
  private int victim(Strand strand) {
    for (int tries = 0; tries < count; tries++) {
      int at = nextVictim < count ? nextVictim : 0;
      nextVictim = at + 1;
      Child child = children[at];
      if (!strand.owns(child.last) && (child.followed == 0 || !strand.owns(child.followed))) {
        child.followed = strand.follows(child.last) && close(strand, child) ? strand.now : 0;
      } else if (isCovered(strand, at) && close(strand, child)) {
        return at;
      }
    }
    return count;
  }

  /** Whether each type of the child's events is in siblings that this thread made after them. */
  private boolean isCovered(Strand strand, int at) {
    Child child = children[at];
    long after = strand.owns(child.last) ? child.last : child.followed;
    int missing = child.types;
    for (int i = 1; i < count && missing != 0; i++) {
      Child other = children[at >= i ? at - i : at - i + count];
      if (Stamps.sameLap(other.first, after) && other.first >= after) {
        missing &= ~other.types;
      }
    }
    return missing == 0;
  }
}
