package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Finds the object that a call is about, for the built-in relations. The receiver may be a view, a
 * wrapper, an iterator or a stream of that object, or an instance of the program's own subclass.
 *
 * <p>A <i>call</i> is an int: these flags, below a hash of the method's name and arity.
 */
public final class Watched {
  private Watched() {}

  // The Rust build reads these constants.
  public static final int CHANGES = 1;

  /** The object is an argument. */
  public static final int PASSED = 2;

  /** It changes the object only if that changes the size. */
  public static final int RESIZES = 4;

  /** It changes a map that is kept in the order of access. */
  public static final int GETS = 8;

  /** It makes an iterator or a stream whose own calls have probes. */
  public static final int LENDS = 16;

  /** It is a call of {@code super}. */
  public static final int INHERITED = 32;

  public static final int SELECTOR_SHIFT = 6;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final int MOST_HOPS = 8;

  /** On the map behind a set, which is all that the set's iterators know of. */
  private static final class Owner extends Attachment {
    final Object set;

    Owner(Object set) {
      super(OWNER);
      this.set = set;
    }
  }

  /** Whether a use adds nothing to what the object has from this thread. */
  @ForceInline
  public static boolean repeatsUse(Object object, ClassInfo type, int call) {
    return Sharing.repeatsUse(object, type)
        && ((call & LENDS) == 0 || type.inner == 0)
        && ((call & GETS) == 0 || type.accessOrder == 0 || !U.getBoolean(object, type.accessOrder));
  }

  public static void take(Strand strand, Object object, ClassInfo type, int call, int site) {
    int hops = 0;
    for (; type.relation == null; hops++) {
      if (type.shape.guards && hops == 0 && (call & PASSED) == 0) {
        expect(strand, object, call, site);
      }
      object = type.shape.guards || hops == MOST_HOPS ? null : base(object, type.shape);
      if (object == null) {
        return;
      }
      type = ClassInfo.of(object.getClass());
    }
    if (hops > 0 && Attachment.find(object, type, Attachment.OWNER) instanceof Owner owner) {
      object = owner.set;
      type = ClassInfo.of(object.getClass());
    }
    if (type.relation == null || (call & INHERITED) == 0 && type.overrides(call)) {
      return;
    }
    if ((call & LENDS) != 0 && type.inner != 0 && U.getReference(object, type.inner) != null) {
      lend(object, U.getReference(object, type.inner));
    }
    if ((call & GETS) != 0 && type.accessOrder != 0 && U.getBoolean(object, type.accessOrder)) {
      call |= CHANGES;
    }
    int event = type.relation.eventOf(call & (CHANGES | PASSED));
    if (event >= 0 && ((call & CHANGES) != 0 || !Sharing.repeatsUse(object, type))) {
      EventLog.take(strand, object, type, event, site);
    }
  }

  /** Leaves a call on a synchronized wrapper for {@link #guarded}, which is within the lock. */
  public static void expect(Strand strand, Object wrapper, int call, int site) {
    strand.guarded = wrapper;
    strand.guardedCall = call & ~INHERITED;
    strand.guardedSite = site;
    strand.guardedSize = (call & RESIZES) == 0 ? 0 : size(wrapper);
  }

  /** A synchronized wrapper has called its base. */
  public static void guarded(Object wrapper) {
    try {
      Strand strand = Strand.active();
      if (strand != null && strand.guarded == wrapper) {
        strand.guarded = null;
        int call = strand.guardedCall;
        call &= (call & RESIZES) != 0 && size(wrapper) == strand.guardedSize ? ~CHANGES : -1;
        Object base = base(wrapper, ClassInfo.of(wrapper.getClass()).shape);
        take(strand, base, ClassInfo.of(base.getClass()), call, strand.guardedSite);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Changes with the size of what is behind the object; or each time, if that cannot be told. */
  public static int size(Object object) {
    for (int hops = 0; object != null && hops < MOST_HOPS; hops++) {
      ClassInfo type = ClassInfo.of(object.getClass());
      Shape shape = type.shape;
      if (shape.size != 0) {
        return U.getInt(object, shape.size) - (shape.head == 0 ? 0 : U.getInt(object, shape.head));
      } else if (shape.inner == 0 && type.watched) {
        return Strand.current().tokens++;
      }
      object = shape.inner != 0 ? U.getReference(object, shape.inner) : base(object, shape);
    }
    return 0;
  }

  private static Object base(Object view, Shape shape) {
    Object base = shape.view == 0 ? null : U.getReference(view, shape.view);
    return base == null || shape.source == 0 ? base : U.getReference(base, shape.source);
  }

  private static void lend(Object set, Object map) {
    ClassInfo type = ClassInfo.of(map.getClass());
    if (Attachment.find(map, type, Attachment.OWNER) == null) {
      new Owner(set).attachTo(map, type);
    }
  }
}
