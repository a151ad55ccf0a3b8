package io.heddle.capture;

/** The one reference that Heddle keeps for each thread or class: in its field, or in its shadow. */
final class Tag {
  private static final long EXTRA = Log.U.objectFieldOffset(Shadow.class, "extra");

  /** 0 if the class got none. */
  final long field;

  Tag(Class<?> type) {
    boolean added = Native.fieldModifiers(type, Places.MORE) >= 0;
    field = added ? Log.U.objectFieldOffset(type, Places.MORE) : 0;
  }

  Object get(Object object) {
    return Log.U.getReferenceVolatile(home(object), field != 0 ? field : EXTRA);
  }

  boolean replace(Object object, Object expected, Object value) {
    return Log.U.compareAndSetReference(home(object), field != 0 ? field : EXTRA, expected, value);
  }

  private Object home(Object object) {
    return field != 0 ? object : Shadows.ofOwn(object);
  }
}
