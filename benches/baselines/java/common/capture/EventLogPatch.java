package io.heddle.capture;

/** An event on one object goes to the one trace, and the observer hears of all. */
final class EventLogPatch {
  public static void take(Strand strand, Object operand, ClassInfo type, int event, int site) {
    if (type.byValue) {
      EventLog.logValues(strand, operand, null, event, site);
      return;
    }
    synchronized (Trace.STRAND) {
      log(Trace.STRAND, operand, type, event, site);
    }
  }

  public static void takePair(Strand strand, Object first, Object second, int event, int site) {
    EventLog.logValues(strand, first, second, event, site);
  }

  static int identify(Strand strand, Object operand, ClassInfo type, int event, int position) {
    Shadow shadow = Shadows.of(operand);
    Observer.eventOn(shadow);
    return shadow.id();
  }

  static boolean followProperty(Strand strand, Property property) {
    Observer.eventOf(property.index);
    return true;
  }

  private static native void log(
      Strand strand, Object operand, ClassInfo type, int event, int site);
}
