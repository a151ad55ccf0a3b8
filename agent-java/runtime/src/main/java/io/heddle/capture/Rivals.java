package io.heddle.capture;

/** The earlier accesses of an object that a thread cannot tell it follows. The analysis can. */
final class Rivals {
  /** Stamps, each followed by its point. */
  private long[] accesses = new long[4];

  private int size;
  private boolean all;

  /** Starts a list. With {@code all}, it also takes the accesses that the thread follows. */
  Rivals start(boolean all) {
    this.all = all;
    size = 0;
    return this;
  }

  void add(Strand strand, long stamp, int point) {
    if (stamp != 0 && (all || !strand.follows(stamp))) {
      append(stamp, point);
    }
  }

  /** There were more, which have been forgotten. */
  void addUnknown() {
    append(0, 0);
  }

  /** Asks the analysis whether the thread's current access follows them. */
  void handOver(Strand strand, ClassInfo type, int event, int site) {
    if (size != 0 && EventLog.prepare(strand, site) && strand.reserve(2 + size)) {
      strand.put(0, Log.head(Layout.HAND_OVER, site, event & ~Layout.OPERANDS_MASK | size / 2));
      strand.put(1, type.id);
      for (int i = 0; i < size; i++) {
        strand.put(2 + i, accesses[i]);
      }
      EventLog.publish(strand, 2 + size);
    }
  }

  /** Logs them as the past of an object that has just got its id. */
  void recall(Strand strand, Property property, long object) {
    for (int i = 0; i < size; i += 2) {
      if (accesses[i] != 0) {
        EventLog.recall(strand, property, accesses[i], (int) accesses[i + 1], 0, object);
      }
    }
  }

  private void append(long stamp, int point) {
    if (size == accesses.length) {
      long[] grown = new long[2 * size];
      System.arraycopy(accesses, 0, grown, 0, size);
      accesses = grown;
    }
    accesses[size++] = stamp;
    accesses[size++] = point;
  }
}
