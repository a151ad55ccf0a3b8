package io.heddle.capture;

/** An event on one or two objects goes to the one trace, and the observer hears of all. */
final class EventLogPatch {
  public static void log(Strand strand, Object operand, int test, int event, int site) {
    if (EventLog.typeOf(operand).passes(test)) {
      synchronized (Trace.STRAND) {
        originalLog(Trace.STRAND, operand, test, event, site);
      }
    }
  }

  public static void logPair(Strand strand, Object first, Object second, int event, int site) {
    synchronized (Trace.STRAND) {
      originalLogPair(Trace.STRAND, first, second, event, site);
    }
  }

  static boolean logDeath(Strand strand, int id) {
    synchronized (Trace.STRAND) {
      return originalLogDeath(Trace.STRAND, id);
    }
  }

  static boolean follow(Strand strand, Shadow shadow) {
    Observer.eventOn(shadow);
    return true;
  }

  static boolean followProperty(Strand strand, int property) {
    Observer.eventOf(property);
    return true;
  }

  static native void originalLog(Strand strand, Object operand, int test, int event, int site);

  static native void originalLogPair(
      Strand strand, Object first, Object second, int event, int site);

  static native boolean originalLogDeath(Strand strand, int id);
}
