package io.heddle.probe;

import io.heddle.capture.AddedFields;
import io.heddle.capture.Context;
import java.lang.reflect.Method;

/** {@code Object.clone} copies the added fields, but a copy has no past. */
public final class Clones {
  private Clones() {}

  /** After a call that reached {@code Object.clone}. */
  public static void made(Object copy) {
    try {
      AddedFields.of(copy.getClass()).clear(copy);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /**
   * After a call of the {@code clone} that a class has. An override may return any object, and has
   * a probe of its own where it makes a copy.
   */
  public static void madeBy(Object result, Class<?> type) {
    try {
      if (!AddedFields.of(type).overridesClone) {
        made(result);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** After a virtual call. */
  public static void madeOf(Object result, Object original) {
    madeBy(result, original.getClass());
  }

  /** After a call of any method through reflection. */
  public static void reflected(Object result, Method method, Object receiver) {
    if (method.getDeclaringClass() == Object.class && method.getName().equals("clone")) {
      madeOf(result, receiver);
    }
  }
}
