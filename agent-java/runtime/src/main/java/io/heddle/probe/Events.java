package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.EventLog;
import io.heddle.capture.Operands;
import io.heddle.capture.StandIn;
import io.heddle.capture.Strand;
import jdk.internal.vm.annotation.DontInline;

/** The probes at join points. {@code event} is the id field of the event's record. */
public final class Events {
  private Events() {}

  /** The common shape: the one operand is the receiver, and the guard is at most a type test. */
  @DontInline
  public static void onTarget(Object target, int test, int event, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null && target != null) {
        EventLog.log(strand, target, test, event, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The next most common: one reference, under any guard. */
  public static void on(boolean guard, Object operand, int event, int site) {
    if (guard && operand != null) {
      onTarget(operand, 0, event, site);
    } else if (guard) {
      onPair(true, null, null, event, site);
    }
  }

  /** Two references, under any guard. */
  @DontInline
  public static void onPair(boolean guard, Object first, Object second, int event, int site) {
    try {
      Strand strand = guard ? Strand.active() : null;
      if (strand != null && first != null && second != null) {
        EventLog.logPair(strand, first, second, event, site);
      } else if (strand != null) {
        EventLog.logValues(strand, first, second, event, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /**
   * The stand-in for a loop's iterator, or null. The one before it in its variable is gone. The
   * result lives as long as the method, so it is never the iterator itself.
   */
  @DontInline
  public static Object nextIterator(Object previous, Object collection, Object iterator) {
    try {
      endIterator(previous);
      Strand strand = Strand.active();
      return strand == null ? null : StandIn.of(strand, collection, iterator);
    } catch (Throwable e) {
      // A shadow does as well.
      return null;
    }
  }

  /** What events bind for a loop's iterator. */
  public static Object either(Object standIn, Object iterator) {
    return standIn != null ? standIn : iterator;
  }

  /** The method ends, and its iterator with it. */
  public static void endIterator(Object standIn) {
    if (standIn instanceof StandIn own) {
      own.busy = false;
    }
  }

  /** Begins an event of any shape. The result is passed through the calls below. */
  public static Object begin(boolean guard, int event, int site) {
    try {
      Strand strand = guard ? Strand.active() : null;
      return strand == null ? null : strand.operands().start(event, site);
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }

  public static Object addBoolean(Object event, boolean value) {
    return event == null ? null : ((Operands) event).add(value);
  }

  public static Object addChar(Object event, char value) {
    return event == null ? null : ((Operands) event).add(value);
  }

  public static Object addLong(Object event, long value) {
    return event == null ? null : ((Operands) event).add(value);
  }

  public static Object addDouble(Object event, double value) {
    return event == null ? null : ((Operands) event).add(value);
  }

  @DontInline
  public static Object addObject(Object event, Object value) {
    try {
      return event == null ? null : ((Operands) event).add(value);
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }

  @DontInline
  public static void commit(Object event) {
    try {
      if (event != null) {
        ((Operands) event).commit();
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }
}
