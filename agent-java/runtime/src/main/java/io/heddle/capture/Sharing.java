package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The built-in relations, after FastTrack (Flanagan and Freund, PLDI 2009). An object has the stamp
 * and the point of its last change and of its last use. An access replaces them, and only if the
 * thread cannot tell that it follows them does the analysis hear of it.
 *
 * <p>Where uses may be unordered among themselves, the word of the use is a negative token, and
 * {@link Readers} has their stamps. A change takes the token away.
 */
public final class Sharing {
  private Sharing() {}

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final int POINT = (1 << Layout.POINT_BITS) - 1;
  private static final int SEEN = 8;
  private static final int SEEN_SHIFT = 60;

  static final long[] NONE_SEEN = new long[SEEN];

  static final ClassInfo SPARE = ClassInfo.of(LastAccesses.class);

  /** Whether a use would only repeat one that the object has from this thread. */
  @ForceInline
  public static boolean repeatsUse(Object object, ClassInfo type) {
    Strand strand = Strand.known();
    if (type.use == 0 || strand == null) {
      return false;
    }
    long difference = U.getLong(object, type.use) ^ strand.mark;
    return difference == 0
        || strand.seen[(int) (difference >>> SEEN_SHIFT) & SEEN - 1] == difference;
  }

  /** Likewise for a change, which is then counted. */
  @ForceInline
  public static boolean repeatsChange(Object object, ClassInfo type, int call) {
    Strand strand = Strand.known();
    if (type.change == 0
        || type.relation == null
        || strand == null
        || U.getLong(object, type.change) != strand.now
        || strand.mark != strand.now
        || strand.muted
        || !strand.owns(U.getLong(object, type.use))) {
      return false;
    }
    int event = type.relation.eventOf(call & (Watched.CHANGES | Watched.PASSED));
    type.relation.countEvent(strand, Property.type(event));
    return true;
  }

  /** Returns false if the event is to be logged instead. */
  @ForceInline
  static boolean access(Strand strand, Object object, ClassInfo type, int event, int site) {
    Object home = type.use != 0 ? object : LastAccesses.of(object, type);
    ClassInfo places = type.use != 0 ? type : SPARE;
    if (home == null || !EventLog.stamp(strand, site)) {
      return true;
    }
    if (Context.listening || U.getLong(home, places.change) == Stamps.FAT) {
      return false;
    }
    Property property = Property.of(event);
    int what = Property.type(event);
    int point = site | what << Layout.SITE_BITS | check(strand.now);
    property.countEvent(strand, what);
    if (property.role(what) == Native.CHANGE) {
      change(strand, object, type, home, places, event, point);
    } else {
      use(strand, object, type, home, places, event, point);
    }
    return true;
  }

  /** Gives the object's stamps to the analysis, for good. */
  static void inflate(Strand strand, Object object, ClassInfo type, Property property, int id) {
    Object home = type.use != 0 ? object : LastAccesses.of(object, type);
    ClassInfo places = type.use != 0 ? type : SPARE;
    if (home == null || U.getLongVolatile(home, places.change) == Stamps.FAT) {
      return;
    }
    long change = U.getAndSetLong(home, places.change, Stamps.FAT);
    if (change != Stamps.FAT) {
      Rivals past = strand.rivals().start(true);
      past.add(strand, change, pointOf(home, places.changeSite, change));
      takeUses(strand, object, type, home, places, past);
      past.recall(strand, property, EventLog.objectWord(type.id, id));
    }
  }

  @ForceInline
  private static void change(
      Strand strand,
      Object object,
      ClassInfo type,
      Object home,
      ClassInfo places,
      int event,
      int point) {
    long now = strand.now;
    long last = U.getLong(home, places.change);
    // Whoever comes next is unordered with a stamp of now already, and needs no fence to see that.
    if (last == now || strand.owns(last) && U.compareAndSetLong(home, places.change, last, now)) {
      U.putInt(home, places.changeSite, point);
      long use = U.getLong(home, places.use);
      if ((last | use) == 0) {
        Property.of(event).countSlice(strand);
      }
      if (strand.owns(use)) {
        return;
      }
    }
    takeOver(strand, object, type, home, places, event, point);
  }

  @DontInline
  private static void takeOver(
      Strand strand,
      Object object,
      ClassInfo type,
      Object home,
      ClassInfo places,
      int event,
      int point) {
    long last;
    int lastPoint;
    do {
      last = U.getLongVolatile(home, places.change);
      lastPoint = pointOf(home, places.changeSite, last);
    } while (last != Stamps.FAT && !U.compareAndSetLong(home, places.change, last, strand.now));
    U.putInt(home, places.changeSite, point);
    Rivals rivals = strand.rivals().start(false);
    rivals.add(strand, Math.max(last, 0), lastPoint);
    takeUses(strand, object, type, home, places, rivals);
    rivals.handOver(strand, type.id, event, siteOf(point));
  }

  private static void takeUses(
      Strand strand, Object object, ClassInfo type, Object home, ClassInfo places, Rivals rivals) {
    long use;
    int point;
    do {
      use = U.getLongVolatile(home, places.use);
      point = pointOf(home, places.useSite, use);
    } while (use != 0 && !U.compareAndSetLong(home, places.use, use, 0));
    if (use >= 0) {
      rivals.add(strand, use, point);
    } else if (Attachment.find(object, type, Attachment.READERS) instanceof Readers readers) {
      readers.drain(strand, rivals);
    }
  }

  @ForceInline
  private static void use(
      Strand strand,
      Object object,
      ClassInfo type,
      Object home,
      ClassInfo places,
      int event,
      int point) {
    long now = strand.now;
    long last = U.getLong(home, places.use);
    if (last == now || strand.follows(last) && U.compareAndSetLong(home, places.use, last, now)) {
      U.putInt(home, places.useSite, point);
      // A change by another thread would have taken this thread's last use away.
      if (Stamps.sameLap(last, now)) {
        return;
      }
    } else if (joinReaders(strand, object, type, home, places, point)) {
      return;
    }
    long change = U.getLong(home, places.change);
    if ((last | change) == 0) {
      Property.of(event).countSlice(strand);
    } else if (!strand.follows(change)) {
      askAboutChange(strand, type, home, places, event, point);
    }
  }

  /** Returns whether the thread was among the readers already. */
  @DontInline
  private static boolean joinReaders(
      Strand strand, Object object, ClassInfo type, Object home, ClassInfo places, int point) {
    Attachment found = Attachment.find(object, type, Attachment.READERS);
    Readers readers = (Readers) (found != null ? found : new Readers().attachTo(object, type));
    while (readers != null) {
      long token = U.getLongVolatile(home, places.use);
      if (token >= 0) {
        long last = token;
        if (last != 0) {
          readers.add(strand, last, pointOf(home, places.useSite, last));
        }
        // Scattered, so that no two tokens differ by what two times do.
        long serial = strand.now & ~Stamps.TIME | strand.tokens++ & Stamps.TIME;
        token = Long.MIN_VALUE | serial * 0x9E37_79B9_7F4A_7C15L;
        U.compareAndSetLong(home, places.use, last, token);
      }
      boolean renewed = readers.renew(strand.now, point & POINT);
      if (!renewed) {
        readers.add(strand, strand.now, point & POINT);
      }
      if (U.getLongVolatile(home, places.use) == token) {
        if (strand.seen == NONE_SEEN) {
          strand.seen = new long[SEEN];
        }
        strand.seen[(int) ((token ^ strand.now) >>> SEEN_SHIFT) & SEEN - 1] = token ^ strand.now;
        return renewed;
      }
    }
    return true;
  }

  @DontInline
  private static void askAboutChange(
      Strand strand, ClassInfo type, Object home, ClassInfo places, int event, int point) {
    long change = Math.max(U.getLongVolatile(home, places.change), 0);
    Rivals rivals = strand.rivals().start(false);
    rivals.add(strand, change, pointOf(home, places.changeSite, change));
    rivals.handOver(strand, type.id, event, siteOf(point));
  }

  /**
   * A point is stored just after its stamp. Bits of the stamp above it tell whether it has been.
   */
  @ForceInline
  private static int check(long stamp) {
    return ((int) Stamps.lap(stamp) << 1 | 1) << Layout.POINT_BITS;
  }

  /** The point that goes with a stamp. Its site is 0 if its thread has yet to store it. */
  private static int pointOf(Object home, long at, long stamp) {
    int point = U.getIntVolatile(home, at);
    for (long i = 0; stamp > 0 && (point & ~POINT) != check(stamp); i++) {
      if (!Variables.pause(i, 2 * Variables.SPINS)) {
        return point & POINT & -1 << Layout.SITE_BITS;
      }
      point = U.getIntVolatile(home, at);
    }
    return point & POINT;
  }

  private static int siteOf(int point) {
    return point & (1 << Layout.SITE_BITS) - 1;
  }
}
