package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** Sends each event to where its property is kept, and logs those that the analysis keeps. */
public final class EventLog {
  private EventLog() {}

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final boolean SYNC_MODE = Native.setting(Native.SYNC_MODE) != 0;

  /** A byte for each site, which is not 0 while the analysis wants its call stack. */
  private static final long SAMPLES = Native.setting(Native.SAMPLE_TABLE);

  /** Takes an event with one operand, which is not null. */
  @ForceInline
  public static void take(Strand strand, Object operand, ClassInfo type, int event, int site) {
    int keeping = Property.of(event).keeping;
    if (type.byValue) {
      logValues(strand, operand, null, event, site);
    } else if (keeping == Native.IN_STAMPS
        ? !Sharing.access(strand, operand, type, event, site)
        : keeping == Native.IN_ANALYSIS || !Slices.take(strand, operand, type, event, site)) {
      log(strand, operand, type, event, site);
    }
  }

  /** Takes an event with two operands, neither of them null. */
  @ForceInline
  public static void takePair(Strand strand, Object first, Object second, int event, int site) {
    if (Property.of(event).keeping != Native.IN_SLICES
        || !Slices.takePair(strand, first, second, event, site)) {
      logValues(strand, first, second, event, site);
    }
  }

  /** The way for any references. The event says how many of the two it has. */
  @DontInline
  public static void logValues(Strand strand, Object first, Object second, int event, int site) {
    Operands operands = strand.operands().start(event, site).add(first);
    ((event & Layout.OPERANDS_MASK) == 1 ? operands : operands.add(second)).commit();
  }

  /**
   * The id of an operand of an event that is about to be logged, or 0 if the event is lost. What
   * the object has kept to itself so far is logged first.
   */
  static int identify(Strand strand, Object operand, ClassInfo type, int event, int position) {
    Property property = Property.of(event);
    Shadow shadow =
        property.keeping == Native.IN_SLICES
            ? Slices.inflate(strand, operand, type, event, position)
            : Shadows.of(property.isBuiltInRelation ? Freezes.standIn(operand, type) : operand);
    if (!property.isBuiltInRelation) {
      Freezes.follow(strand, operand, type);
    }
    int id = shadow.id();
    if (id != 0 && property.keeping == Native.IN_STAMPS) {
      Sharing.inflate(strand, operand, type, property, id);
    }
    return id != 0 && follow(strand, shadow) ? id : 0;
  }

  /** Logs an event of the past. {@code parent} is 0 unless it has two operands. */
  static void recall(
      Strand strand, Property property, long stamp, int point, long parent, long object) {
    int operands = parent == 0 ? 1 : 2;
    if (strand.reserve(2 + operands)) {
      int event = property.event(point >>> Layout.SITE_BITS, operands);
      strand.put(0, Log.head(Layout.RECALL, point & (1 << Layout.SITE_BITS) - 1, event));
      strand.put(1, stamp);
      strand.put(2, parent);
      strand.put(1 + operands, object);
      strand.publish(2 + operands);
    }
  }

  @ForceInline
  static long objectWord(int type, int id) {
    return Layout.OBJECT | (long) type << Layout.TYPE_BITS | (long) id << 32;
  }

  /** Keeps the events on one object in the order in which they happened. */
  @ForceInline
  static boolean follow(Strand strand, Shadow shadow) {
    Strand last = shadow.last;
    if (last == strand) {
      return true;
    }
    boolean logged = last == null || logAfter(strand, last);
    // Only now, so that whoever follows this thread follows the last one too.
    shadow.last = strand;
    return logged;
  }

  static boolean followProperty(Strand strand, Property property) {
    Strand last = property.last;
    if (last == strand) {
      return true;
    }
    property.last = strand;
    return last == null || logAfter(strand, last);
  }

  @DontInline
  private static void log(Strand strand, Object operand, ClassInfo type, int event, int site) {
    int id = identify(strand, operand, type, event, 0);
    if (id != 0 && prepare(strand, site) && strand.reserve(2)) {
      strand.put(0, Log.head(Layout.EVENT, site, event));
      strand.put(1, objectWord(type.id, id));
      publish(strand, 2);
    }
    // The analysis must not hear of the object's death before it has this record.
    Reference.reachabilityFence(operand);
  }

  /** Makes ready for an event that is not logged. Within one time, its context is taken to stay. */
  @ForceInline
  static boolean stamp(Strand strand, int site) {
    return strand.mark == strand.now && U.getByte(null, SAMPLES + site) == 0
        || prepare(strand, site);
  }

  /** Logs what has changed around the thread since its last event, and gives the next its time. */
  @DontInline
  static boolean prepare(Strand strand, int site) {
    int test = strand.ownTest != 0 ? strand.ownTest : Context.test;
    // One branch, since each that is taken late throws the compiled probe away.
    int changes =
        U.getByte(null, SAMPLES + site)
            | strand.loggedLosses ^ Context.losses
            | strand.loggedTest ^ test;
    boolean same =
        changes == 0 && strand.deferred == null && isKnown(strand, ThreadFields.currentName());
    return (same || logContext(strand, test, site)) && strand.stampEvent();
  }

  @ForceInline
  static void publish(Strand strand, int words) {
    strand.publish(words);
    if (SYNC_MODE) {
      Native.check(strand.stream, strand.position);
    }
  }

  /** By identity: a thread that is given the same name again just logs it again. */
  @ForceInline
  private static boolean isKnown(Strand strand, Object name) {
    return strand.name == name;
  }

  @DontInline
  private static boolean logAfter(Strand strand, Strand last) {
    long position = last.position;
    // Whoever has published has an id and a serial, so read those second.
    U.loadFence();
    if (position == 0) {
      return true;
    }
    if (!strand.reserve(3)) {
      return false;
    }
    strand.put(0, Log.head(Layout.AFTER, 0, last.id));
    strand.put(1, last.serial);
    strand.put(2, position);
    strand.publish(3);
    return true;
  }

  @DontInline
  private static boolean logContext(Strand strand, int test, int site) {
    if (U.getByte(null, SAMPLES + site) != 0 && strand.reserve(2)) {
      Native.sampleStack(site, strand.serial);
    }
    if (strand.deferred != null) {
      Variables.acquire(strand, strand.deferred, Keys.ALL, strand.deferredSite);
    }
    // A stamp's context is that of the time before it.
    strand.expire();
    String name = ThreadFields.currentName();
    if (!strand.reserve(2) || !isKnown(strand, name) && !strand.logName(name)) {
      return false;
    }
    if (strand.loggedTest != test) {
      if (!strand.log(Log.head(Layout.TEST, test, 0))) {
        return false;
      }
      strand.loggedTest = test;
    }
    int losses = Context.losses;
    if (strand.loggedLosses != losses) {
      if (!strand.log(Log.head(Layout.EPOCH, 0, losses))) {
        return false;
      }
      strand.loggedLosses = losses;
    }
    return true;
  }
}
