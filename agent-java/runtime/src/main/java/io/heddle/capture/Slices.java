package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The events of the properties whose slices start out in their objects: see {@link Slice}. A method
 * that returns false has done nothing, and the event is to be logged.
 */
final class Slices {
  private Slices() {}

  /** Room for a loop over five elements. */
  private static final int CAPACITY = 12;

  @ForceInline
  static boolean take(Strand strand, Object object, ClassInfo type, int event, int site) {
    Property property = Property.of(event);
    int what = Property.type(event);
    Slice slice = of(object, type, property, property.role(what) == Native.ON_PARENT);
    if (slice == null || !EventLog.stamp(strand, site)) {
      return true;
    }
    if (slice instanceof Parent parent) {
      return update(strand, parent, property, what, site);
    }
    return slice.identity == null
        && !Context.listening
        && (step(strand, slice, property, what, site)
            || slice instanceof Child child && reopen(strand, child, property, what, site));
  }

  /** Takes the event that makes a child. */
  static boolean takePair(Strand strand, Object first, Object second, int event, int site) {
    Property property = Property.of(event);
    int what = Property.type(event);
    ClassInfo firstType = ClassInfo.of(first.getClass());
    ClassInfo type = ClassInfo.of(second.getClass());
    if (property.role(what) != Native.ON_BOTH
        || firstType.byValue
        || type.byValue
        || Context.listening
        || property.step(property.waiting, what) < 0) {
      return false;
    }
    Parent parent = (Parent) of(first, firstType, property, true);
    if (parent == null || !EventLog.stamp(strand, site)) {
      return true;
    } else if (parent.identity != null) {
      return false;
    }
    parent.lock();
    try {
      boolean taken = false;
      Child child =
          new Child(key(property, false), type, property.waiting, CAPACITY, parent, strand.now);
      // Until it is open, whoever finds the child waits for the parent's lock.
      if (strand.follows(parent.last)
          && Attachment.find(second, type, key(property, false)) == null
          && parent.adopt(strand, child)) {
        taken = child.attachTo(second, type) == child && child.step(strand, property, what, site);
        child.types = 1 << what;
        child.open = taken;
      }
      parent.unlock();
      return taken;
    } catch (Throwable e) {
      parent.lock = 0;
      throw e;
    }
  }

  /**
   * Gives the analysis the slice of an event's operand, unless it has it. Returns the shadow whose
   * id stands for the object.
   */
  @DontInline
  static Shadow inflate(Strand strand, Object object, ClassInfo type, int event, int position) {
    Property property = Property.of(event);
    int role = property.role(Property.type(event));
    if (position > (role == Native.ON_BOTH ? 1 : 0)) {
      // It is only captured.
      return Shadows.of(object);
    }
    Slice slice = of(object, type, property, role != Native.ON_OWN && position == 0);
    if (slice == null) {
      return Shadow.UNTRACKED;
    }
    if (slice.identity == null) {
      inflate(strand, property, slice, object);
    }
    if (role == Native.ON_PARENT) {
      ((Parent) slice).countLogged();
    }
    return slice.liveIdentity();
  }

  private static void inflate(Strand strand, Property property, Slice slice, Object object) {
    Slice head = slice instanceof Child child ? child.parent : slice;
    head.lock();
    try {
      if (head.identity == null) {
        Shadow identity = Shadows.of(head == slice ? object : head);
        if (head instanceof Parent parent) {
          parent.inflate(strand, property, identity, slice instanceof Child child ? child : null);
        } else {
          head.inflate(strand, property, 0, identity);
        }
      }
      if (slice.identity == null) {
        Object parent = head.identity.get();
        Shadow identity = head.liveIdentity();
        EventLog.follow(strand, identity);
        ((Parent) head).inflateLate(strand, property, (Child) slice, identity);
        Reference.reachabilityFence(parent);
      }
    } finally {
      head.lock = 0;
    }
  }

  @ForceInline
  private static boolean step(Strand strand, Slice slice, Property property, int what, int site) {
    slice.lock();
    try {
      boolean taken;
      if (slice instanceof Child child) {
        taken = child.open && child.step(strand, property, what, site);
        child.types |= 1 << what;
      } else {
        taken = slice.step(strand, property, what, site);
      }
      slice.unlock();
      return taken;
    } catch (Throwable e) {
      slice.lock = 0;
      throw e;
    }
  }

  private static boolean update(
      Strand strand, Parent parent, Property property, int what, int site) {
    if (parent.identity != null || Context.listening) {
      return false;
    }
    parent.lock();
    try {
      boolean taken = parent.update(strand, property, what, site);
      parent.unlock();
      return taken;
    } catch (Throwable e) {
      parent.lock = 0;
      throw e;
    }
  }

  @DontInline
  private static boolean reopen(Strand strand, Child child, Property property, int what, int site) {
    Parent parent = child.parent;
    parent.lock();
    try {
      child.open = parent.adopt(strand, child);
      return step(strand, child, property, what, site);
    } finally {
      parent.lock = 0;
    }
  }

  /** Null if the event is lost. */
  @ForceInline
  private static Slice of(Object object, ClassInfo type, Property property, boolean isParent) {
    Attachment found = Attachment.find(object, type, key(property, isParent));
    return (Slice) (found != null ? found : create(object, type, property, isParent));
  }

  private static Attachment create(
      Object object, ClassInfo type, Property property, boolean isParent) {
    int key = key(property, isParent);
    Slice slice =
        isParent
            ? new Parent(key, type, property.waiting)
            : new Slice(key, type, property.waiting, CAPACITY);
    return slice.attachTo(object, type);
  }

  /** One object can be both. */
  @ForceInline
  private static int key(Property property, boolean isParent) {
    return 2 * property.index + (isParent ? 1 : 0);
  }
}
