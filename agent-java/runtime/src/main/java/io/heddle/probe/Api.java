package io.heddle.probe;

import io.heddle.capture.Listeners;

/** The probes behind {@code io.heddle.Heddle}. */
public final class Api {
  private Api() {}

  /** Whether a call of {@code emit} fires this event, and has the operands that it needs. */
  public static boolean emits(Object name, Object operands, String event, int needed) {
    return event.equals(name) && (needed == 0 || operands(operands).length >= needed);
  }

  public static Object operand(Object operands, int index) {
    Object[] all = operands(operands);
    return index < all.length ? all[index] : null;
  }

  public static Object present() {
    return Boolean.TRUE;
  }

  /** Returns a {@code Runnable} that detaches the consumer. */
  public static Object attach(Object consumer) {
    return Listeners.attach(consumer);
  }

  /** {@code emit("e", null)} passes no array, but means one operand. */
  private static Object[] operands(Object operands) {
    return operands == null ? new Object[1] : (Object[]) operands;
  }
}
