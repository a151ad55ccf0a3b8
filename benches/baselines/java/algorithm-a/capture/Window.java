package io.heddle.capture;

/** The time for which a volatile access holds its variable's lock. */
final class Window {
  private Window() {}

  static Cell cellOf(Object home, long key) {
    return home instanceof Note ? Shadows.of(home).cell(key) : (Cell) home;
  }

  static boolean is(int operation, int kind) {
    return (operation & ~(Accesses.ACQUIRES | Accesses.RELEASES)) == kind;
  }

  /** A null cell was never locked. An access that does not count takes no step. */
  static void close(Cell cell, boolean counts, boolean writes) {
    if (cell != null) {
      VectorClock holder = ((CellPatch) (Object) cell).holder;
      if (counts) {
        holder.finish(cell, writes);
      } else {
        holder.unlock(cell);
      }
    }
  }
}
