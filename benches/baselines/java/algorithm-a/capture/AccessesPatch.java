package io.heddle.capture;

/**
 * A volatile access is atomic with its step. A write holds the variable's lock. A read is probed
 * after the fact, so it is confirmed under the lock, and repeated if the value has changed.
 */
final class AccessesPatch {
  public static boolean read(Object base, long offset, long at, int type, long value, int site) {
    Cell cell = (Cell) begin(base, offset, at, type, null, 0, site);
    boolean current = cell == null || load(base, offset, type) == value;
    Window.close(cell, current, false);
    return current;
  }

  public static boolean readReference(Object base, long offset, long at, Object value, int site) {
    Cell cell = (Cell) begin(base, offset, at, 'L', null, 0, site);
    boolean current = cell == null || loadReference(base, offset) == value;
    Window.close(cell, current, false);
    return current;
  }

  public static Object begin(
      Object base, long offset, long at, int type, Object peeked, int operation, int site) {
    Strand strand = base == null || at < 0 ? null : Strand.active();
    if (strand == null || strand.internal == base) {
      return null;
    }
    Cell cell = cell(base, offset);
    return cell != null && VectorClock.of(strand).lock(cell) ? cell : null;
  }

  public static boolean end(
      Object token,
      Object base,
      long offset,
      long at,
      int type,
      int operation,
      long result,
      long first,
      long second,
      int site) {
    boolean failed =
        Window.is(operation, Accesses.COMPARE_AND_SET) && result == 0
            || Window.is(operation, Accesses.COMPARE_AND_EXCHANGE) && result != first;
    Window.close((Cell) token, true, !failed);
    return true;
  }

  public static boolean endReference(
      Object token,
      Object base,
      long offset,
      long at,
      Object peeked,
      int operation,
      boolean succeeded,
      Object result,
      Object first,
      Object second,
      int site) {
    boolean failed =
        !succeeded || Window.is(operation, Accesses.COMPARE_AND_EXCHANGE) && result != first;
    Window.close((Cell) token, true, !failed);
    return true;
  }

  static native Cell cell(Object base, long offset);

  private static native long load(Object base, long offset, int type);

  private static native Object loadReference(Object base, long offset);
}
