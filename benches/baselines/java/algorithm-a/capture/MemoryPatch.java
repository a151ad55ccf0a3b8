package io.heddle.capture;

/** Every acquire is a read of its variable, and every release a write. */
class MemoryPatch {
  Clock vectorClock;

  public final void acquire(Cell cell, int site) {
    Clock.of(this).access(cell, false);
  }

  public final void release(Cell cell, int site) {
    Clock.of(this).access(cell, true);
  }

  public final void replace(Cell cell, int site) {
    Clock.of(this).access(cell, true);
  }

  public final boolean hasNews() {
    return true;
  }
}
