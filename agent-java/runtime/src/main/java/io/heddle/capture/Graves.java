package io.heddle.capture;

/** Collects the ids of dead objects, and hands them to the analysis in batches. */
final class Graves {
  private int[] ids;
  private int count;

  void add(int id) {
    if (ids == null) {
      ids = new int[256];
    }
    ids[count++] = id;
    if (count == ids.length) {
      flush();
    }
  }

  void flush() {
    if (count != 0) {
      int full = count;
      count = 0;
      Native.free(ids, full);
    }
  }
}
