package io.heddle.capture;

/** Strings and boxes, which compare by value. Their classes are final, so no program code runs. */
public final class Values {
  private Values() {}

  public static boolean isIntegral(Object value) {
    return value instanceof Integer
        || value instanceof Long
        || value instanceof Short
        || value instanceof Byte;
  }

  public static boolean isFloating(Object value) {
    return value instanceof Double || value instanceof Float;
  }

  public static boolean comparesByValue(Class<?> type) {
    return type == String.class
        || type == Integer.class
        || type == Long.class
        || type == Short.class
        || type == Byte.class
        || type == Double.class
        || type == Float.class
        || type == Boolean.class
        || type == Character.class;
  }

  /** Wide enough that two strings of one run never share it in practice. */
  static long hash(String text) {
    long hash = text.length();
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x9E37_79B9_7F4A_7C15L;
      hash ^= hash >>> 29;
    }
    return hash;
  }
}
