package io.heddle.probe;

import io.heddle.capture.ClassInfo;
import io.heddle.capture.Context;
import io.heddle.capture.Offsets;
import io.heddle.capture.Values;
import jdk.internal.vm.annotation.DontInline;

/** The atoms of guards. They are calls so that rewritten code needs no branches of its own. */
public final class Guards {
  private Guards() {}

  // A comparison is the set of outcomes that it accepts. The Rust build reads these constants.
  public static final int LESS = 1;
  public static final int EQUAL = 2;
  public static final int GREATER = 4;
  public static final int UNRELATED = 8;

  /** Probes do nothing with a null subject, so this makes any of them conditional. */
  public static Object when(boolean condition, Object subject) {
    return condition ? subject : null;
  }

  public static boolean isNull(Object value) {
    return value == null;
  }

  public static boolean compareLongs(long left, long right, int accepted) {
    return (accepted & (left < right ? LESS : left == right ? EQUAL : GREATER)) != 0;
  }

  /** Numbers, characters, booleans and strings by value; all else by identity. */
  public static boolean compare(Object left, Object right, int accepted) {
    Object one = left instanceof Character c ? (Object) (int) c.charValue() : left;
    Object other = right instanceof Character c ? (Object) (int) c.charValue() : right;
    if (Values.isIntegral(one) && Values.isIntegral(other)) {
      return compareLongs(((Number) one).longValue(), ((Number) other).longValue(), accepted);
    }
    if (isNumber(one) && isNumber(other)) {
      double x = ((Number) one).doubleValue();
      double y = ((Number) other).doubleValue();
      return (accepted & (x < y ? LESS : x == y ? EQUAL : x > y ? GREATER : UNRELATED)) != 0;
    }
    boolean same =
        one == other || (one instanceof String || one instanceof Boolean) && one.equals(other);
    return same ? accepted == EQUAL : (accepted & UNRELATED) != 0;
  }

  public static boolean holdsLock(Object value) {
    return value != null && Thread.holdsLock(value);
  }

  @DontInline
  public static boolean passes(Object value, int test) {
    try {
      return value != null && ClassInfo.of(value.getClass()).passes(test);
    } catch (Throwable e) {
      Context.losses++;
      return false;
    }
  }

  /** Whether this place is a join point after all: see {@link Offsets#matches}. */
  public static boolean matches(
      Class<?> owner, String name, String descriptor, int question, int index) {
    return Offsets.matches(owner, name, descriptor, question, index);
  }

  private static boolean isNumber(Object value) {
    return Values.isIntegral(value) || Values.isFloating(value);
  }
}
