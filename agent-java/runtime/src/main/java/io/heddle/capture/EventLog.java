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
    ClassInfo type = ClassInfo.of(operand.getClass());
    if (!type.passes(test)) {
      return;
    }
    if (type.byValue) {
      strand.operands().start(event, site).add(operand).commit();
      return;
    }
    Shadow shadow = Shadows.of(operand);
    int id = shadow.id();
    if (id != 0 && follow(strand, shadow) && prepare(strand, site) && strand.reserve(2)) {
      strand.put(0, Log.head(Layout.EVENT, site, event));
      strand.put(1, objectWord(type, id));
      publish(strand, 2);
    }
    // The analysis must not hear of the object's death before it has this record.
    Reference.reachabilityFence(operand);
  }

  @ForceInline
  static long objectWord(ClassInfo type, int id) {
    return Layout.OBJECT | (long) type.id << 8 | (long) id << 32;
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
    if (U.getByte(null, SAMPLES + site) != 0) {
      sample(strand, site);
    }
    int test = strand.ownTest != 0 ? strand.ownTest : Context.test;
    return strand.loggedLosses == Context.losses
            && strand.loggedTest == test
            && strand.deferred == null
            && isKnown(strand, Thread.currentThread().getName())
        || logContext(strand, test);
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
  private static boolean logContext(Strand strand, int test) {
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

  @DontInline
  private static void sample(Strand strand, int site) {
    if (strand.reserve(2)) {
      Native.sampleStack(site, strand.serial);
    }
  }
}
