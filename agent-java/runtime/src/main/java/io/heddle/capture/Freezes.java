package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Final fields (JLS 17.5): whoever reads one sees what it led to as the constructor ended.
 *
 * <p>A probe at each read of a final field would cost more than all others together. So the
 * constructor's thread walks from the field and <i>freezes</i> the objects that are still its own.
 * They forget their accesses so far, and the next event of any other property follows the freeze.
 *
 * <p>Each field has a credit, which walking uses up and each object that is frozen restores.
 */
public final class Freezes {
  private static final Unsafe U = Unsafe.getUnsafe();

  // In objects visited.
  private static final int CREDIT = 2048;
  private static final int PRICE = 16;
  private static final int REWARD = 32;

  /** How many of the program's objects may lie between two watched ones. */
  private static final int MOST_HOPS = 3;

  private static final int MOST_DEPTH = 32;

  /** The site of the first freeze that logged events must reckon with, or 0. */
  private static volatile int anySite;

  private final Strand strand;
  private int site;
  private int credit;
  private int frozen;

  /** The strings and numbers met, which a walk that freezes anything is not charged for. */
  private int leaves;

  /** Marks the objects that the current walk has been to. No point has this value. */
  private int mark;

  Freezes(Strand strand) {
    this.strand = strand;
  }

  /** Whether the field has used up its credit. The JIT compiler then folds this test. */
  @ForceInline
  public static boolean isRetired(int index) {
    return Offsets.known(index) != 0;
  }

  /** {@code index} stands for the field. If that is retired, only the value itself is frozen. */
  public static void freeze(Strand strand, Object value, int index, int site) {
    Freezes walk = strand.freezes();
    walk.site = site;
    walk.mark = walk.mark + 1 & (1 << Layout.POINT_BITS) - 1;
    ClassInfo type = ClassInfo.of(value.getClass());
    if (isRetired(index)) {
      walk.enter(value, type);
      return;
    }
    walk.credit = CREDIT;
    walk.frozen = 0;
    walk.leaves = 0;
    if (walk.enter(value, type)) {
      // A watched value by itself needs no walk.
      walk.frozen = type.watched ? 0 : walk.frozen;
      walk.visitParts(value, type, 0, 0);
    }
    int earned = walk.frozen == 0 ? 0 : walk.frozen * REWARD + walk.leaves;
    long debt = Math.max(Offsets.known(index + 1) + PRICE + CREDIT - walk.credit - earned, 0);
    Offsets.keep(index + 1, debt);
    if (debt >= CREDIT) {
      Offsets.keep(index, 1);
    }
  }

  /** The object whose id a built-in relation logs for this one. */
  static Object standIn(Object object, ClassInfo type) {
    LastAccesses spare = anySite == 0 ? null : LastAccesses.find(object, type);
    return spare == null || spare.standIn == null ? object : spare.standIn;
  }

  /** Before an event of any other property is logged. */
  static void follow(Strand strand, Object object, ClassInfo type) {
    int site = anySite;
    if (site != 0 && Attachment.find(object, type, Attachment.FREEZE) instanceof Note note) {
      note.acquire(strand, site);
    }
  }

  private void visit(Object object, int hops, int depth) {
    if (object == null || --credit <= 0) {
      return;
    }
    ClassInfo type = ClassInfo.of(object.getClass());
    if (type.byValue) {
      leaves++;
    } else if (enter(object, type) && depth < MOST_DEPTH) {
      visitParts(object, type, hops, depth + 1);
    }
  }

  private void visitParts(Object object, ClassInfo type, int hops, int depth) {
    if (object instanceof Object[] elements) {
      for (int i = 0; i < elements.length && credit > 0; i++) {
        // Empty places cost too, though less.
        credit -= i % 8 / 7;
        visit(elements[i], hops, depth);
      }
      return;
    }
    hops = type.watched ? 0 : type.permanent == null ? hops + 1 : hops;
    if (hops <= MOST_HOPS) {
      for (int offset : type.parts()) {
        visit(U.getReference(object, offset), hops, depth);
      }
    }
  }

  /** Freezes the object. Returns false if the walk ends there. */
  private boolean enter(Object object, ClassInfo type) {
    if (type.watched && !forget(object, type)) {
      return false;
    }
    if (Checks.DATA_RACE >= 0
        && (object.getClass().isArray()
            ? ArrayAccesses.freeze(strand, object, type)
            : PlainFields.freeze(strand, object, type))) {
      frozen++;
    }
    if (Property.ANY_OTHER && hasOwnEvents(object, type)) {
      release(object);
      frozen++;
    }
    return true;
  }

  /** Returns false if another thread may have the object, or the walk has been to it. */
  private boolean forget(Object object, ClassInfo type) {
    Object home = type.use != 0 ? object : LastAccesses.of(object, type);
    ClassInfo places = type.use != 0 ? type : Sharing.SPARE;
    LastAccesses spare = home instanceof LastAccesses own ? own : null;
    if (home == null || !Origins.mayBeFresh(strand, object, type, spare)) {
      return false;
    }
    long change = U.getLong(home, places.change);
    long use = U.getLong(home, places.use);
    boolean isFat = !Stamps.THIN || change == Stamps.FAT;
    if ((isFat || change == 0) && U.getInt(home, places.changeSite) == mark
        || (isFat ? !forgetId(object, type) : !strand.owns(change) || !strand.owns(use))) {
      return false;
    }
    if (!isFat && (change | use) != 0) {
      U.compareAndSetLong(home, places.use, use, 0);
      U.compareAndSetLong(home, places.change, change, 0);
      frozen += change != 0 ? 1 : 0;
    }
    U.putInt(home, places.changeSite, mark);
    return true;
  }

  /** To the analysis, an object with a new id has no past. */
  private boolean forgetId(Object object, ClassInfo type) {
    Shadow shadow = Shadows.find(standIn(object, type));
    Strand last = shadow == null ? null : shadow.last;
    if (last == strand && LastAccesses.of(object, type) instanceof LastAccesses spare) {
      spare.standIn = new Object();
      // It also tells a recorded trace that this kind was needed.
      release(object);
      frozen++;
    }
    return last == null || last == strand;
  }

  /** Whether its last event of a property that is not a built-in relation may be this thread's. */
  private boolean hasOwnEvents(Object object, ClassInfo type) {
    for (Attachment each = Attachment.first(object, type); each != null; each = each.next()) {
      if (each instanceof Slice slice && !(slice instanceof Child) && slice.last != 0) {
        return strand.owns(slice.last);
      }
    }
    Shadow shadow = Property.ANY_LOGGED ? Shadows.find(object) : null;
    return shadow != null && shadow.last == strand;
  }

  private void release(Object object) {
    if (anySite == 0) {
      anySite = site;
    }
    Note note = Note.of(object, Attachment.FREEZE);
    if (note != null) {
      note.release(strand, site);
    }
  }
}
