package io.heddle.probe;

import io.heddle.capture.ClassInfo;
import io.heddle.capture.Context;
import io.heddle.capture.EventLog;
import io.heddle.capture.Operands;
import io.heddle.capture.Strand;
import jdk.internal.vm.annotation.DontInline;

/** The probes at join points. {@code event} is the id field of the event's record. */
public final class Events {
  private Events() {}

  /** The common shape: one operand, which is not taken if it is null or fails a type test. */
  @DontInline
  public static void onTarget(Object target, int test, int event, int site) {
    try {
      ClassInfo type = target == null ? null : ClassInfo.of(target.getClass());
      Strand strand = type != null && type.passes(test) ? Strand.active() : null;
      if (strand != null) {
        EventLog.take(strand, target, type, event, site);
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
        EventLog.takePair(strand, first, second, event, site);
      } else if (strand != null) {
        EventLog.logValues(strand, first, second, event, site);
      }
    } catch (Throwable e) {
      Context.losses++;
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
