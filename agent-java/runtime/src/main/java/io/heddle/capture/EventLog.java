package io.heddle.capture;

import java.lang.ref.Reference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** Writes events, and the records that give them their context. */
public final class EventLog {
  private EventLog() {}

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final boolean SYNC_MODE = Native.setting(Native.SYNC_MODE) != 0;

  /** A byte for each site, which is not 0 while the analysis wants its call stack. */
  private static final long SAMPLES = Native.setting(Native.SAMPLE_TABLE);

  /** For each property, the thread of the last event that bound no object. */
  private static final Strand[] LAST = new Strand[Native.properties()];

  /** Logs an event with one operand, which must pass a type test. Test 0 passes everything. */
  @ForceInline
  public static void log(Strand strand, Object operand, int test, int event, int site) {
    ClassInfo type = typeOf(operand);
    if (!type.passes(test)) {
      return;
    }
    if (type.byValue) {
      logValues(strand, operand, null, event, site);
      return;
    }
    int id = identify(strand, operand);
    if (id != 0 && prepare(strand, site) && strand.reserve(2)) {
      strand.put(0, Log.head(Layout.EVENT, site, event));
      strand.put(1, objectWord(type, id));
      publish(strand, 2);
    }
    // The analysis must not hear of the object's death before it has this record.
    Reference.reachabilityFence(operand);
  }

  /** Logs an event with two operands, neither of them null. */
  @ForceInline
  public static void logPair(Strand strand, Object first, Object second, int event, int site) {
    ClassInfo firstType = typeOf(first);
    ClassInfo secondType = typeOf(second);
    if (firstType.byValue || secondType.byValue) {
      logValues(strand, first, second, event, site);
      return;
    }
    int firstId = identify(strand, first);
    int secondId = firstId == 0 ? 0 : identify(strand, second);
    if (secondId != 0 && prepare(strand, site) && strand.reserve(3)) {
      strand.put(0, Log.head(Layout.EVENT, site, event));
      strand.put(1, objectWord(firstType, firstId));
      strand.put(2, objectWord(secondType, secondId));
      publish(strand, 3);
    }
    Reference.reachabilityFence(first);
    Reference.reachabilityFence(second);
  }

  /** The way for any references. The event says how many of the two it has. */
  @DontInline
  public static void logValues(Strand strand, Object first, Object second, int event, int site) {
    Operands operands = strand.operands().start(event, site).add(first);
    ((event & Layout.OPERANDS_MASK) == 1 ? operands : operands.add(second)).commit();
  }

  @ForceInline
  static ClassInfo typeOf(Object operand) {
    return operand instanceof StandIn standIn ? standIn.type : ClassInfo.of(operand.getClass());
  }

  /** The id of an object that an event is about to bind, or 0 if the event is lost. */
  @ForceInline
  static int identify(Strand strand, Object operand) {
    if (operand instanceof StandIn standIn) {
      return standIn.id;
    }
    Shadow shadow = Shadows.of(operand);
    int id = shadow.id();
    return id != 0 && follow(strand, shadow) ? id : 0;
  }

  static boolean logDeath(Strand strand, int id) {
    return strand.log(Log.head(Layout.DEATH, 0, id));
  }

  @ForceInline
  static long objectWord(ClassInfo type, int id) {
    return Layout.OBJECT | (long) type.id << Layout.TYPE_BITS | (long) id << 32;
  }

  /** Keeps the events on one object in the order in which they happened. */
  @ForceInline
  static boolean follow(Strand strand, Shadow shadow) {
    Strand last = shadow.last;
    if (last == strand) {
      return true;
    }
    shadow.last = strand;
    return last == null || logAfter(strand, last);
  }

  static boolean followProperty(Strand strand, int property) {
    Strand last = LAST[property];
    if (last == strand) {
      return true;
    }
    LAST[property] = strand;
    return last == null || logAfter(strand, last);
  }

  /** Logs what has changed around the thread since its last event. */
  @ForceInline
  static boolean prepare(Strand strand, int site) {
    int test = strand.ownTest != 0 ? strand.ownTest : Context.test;
    // One branch, since each that is taken late throws the compiled probe away.
    int changes =
        U.getByte(null, SAMPLES + site)
            | strand.loggedLosses ^ Context.losses
            | strand.loggedTest ^ test;
    return changes == 0
            && strand.deferred == null
            && isKnown(strand, Thread.currentThread().getName())
        || logContext(strand, test, site);
  }

  @ForceInline
  static void publish(Strand strand, int words) {
    strand.publish(words);
    strand.news++;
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
      strand.acquire(Shadows.findCell(strand.deferred, Keys.ALL), strand.deferredSite);
    }
    String name = Thread.currentThread().getName();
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
