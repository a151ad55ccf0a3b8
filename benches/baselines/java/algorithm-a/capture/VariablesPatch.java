package io.heddle.capture;

/** Every acquire is a read of its variable, and every release a write. */
final class VariablesPatch {
  static void release(Strand strand, Object home, long at, long key, int site) {
    VectorClock.of(strand).access(Window.cellOf(home, key), true);
  }

  static void acquire(Strand strand, Object home, long at, long key, int site) {
    VectorClock.of(strand).access(Window.cellOf(home, key), false);
  }

  public static void replace(Strand strand, Cell cell, int site) {
    VectorClock.of(strand).access(cell, true);
  }

  static void copy(Object original, Object copy, long key) {
    Cell cell = Shadows.findCell(original, key);
    if (cell != null) {
      Shadows.of(copy).adopt(cell);
    }
  }
}
