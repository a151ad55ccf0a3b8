package io.heddle.capture;

/** An event with one operand goes to the one trace, and the observer hears of all. */
final class EventLogPatch {
  public static void log(Strand strand, Object operand, int test, int event, int site) {
    if (ClassInfo.of(operand.getClass()).passes(test)) {
      synchronized (Trace.STRAND) {
        originalLog(Trace.STRAND, operand, test, event, site);
      }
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
}
