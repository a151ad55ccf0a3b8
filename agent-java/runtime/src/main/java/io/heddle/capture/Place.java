package io.heddle.capture;

/**
 * The last write of one variable, and the last read by each thread since, as {@link Briefs}. A
 * field that has words in its object needs this only for reads beside the first.
 *
 * <p>Threads race to store here. What gets lost can hide a finding, and cannot cause one.
 */
class Place extends Attachment {
  static final long WRITE = Log.U.objectFieldOffset(Place.class, "write");
  static final long READ = Log.U.objectFieldOffset(Place.class, "read");

  private static final int MOST = 64;

  long write;
  long read;

  private long[] others;
  private boolean incomplete;

  Place(int key) {
    super(key);
  }

  /** Null if the heap is used up. */
  static Place of(Object object, ClassInfo type, int key) {
    Attachment found = find(object, type, key);
    return (Place) (found != null ? found : new Place(key).attachTo(object, type));
  }

  /** Notes a further read. Returns whether the thread has had one since the write. */
  final boolean addRead(Strand strand, long brief) {
    long[] all = others;
    int count = all == null ? 0 : all.length;
    int free = -1;
    for (int i = 0; i < count; i++) {
      long other = all[i];
      if (Briefs.sameTime(other, brief)) {
        return true;
      } else if (Briefs.sameLap(other, brief)) {
        all[i] = brief;
        return Briefs.precedes(other, strand);
      } else if (free < 0 && Briefs.precedes(other, strand)) {
        free = i;
      }
    }
    if (free < 0 && count == MOST) {
      free = strand.tokens++ & MOST - 1;
      incomplete = true;
    } else if (free < 0) {
      long[] grown = new long[Math.max(2 * count, 1)];
      for (free = 0; free < count; free++) {
        grown[free] = all[free];
      }
      all = grown;
      others = grown;
    }
    all[free] = brief;
    return false;
  }

  /** Adds the further reads to the rivals. */
  final void listReads(Strand strand, Rivals rivals, int event) {
    long[] all = others;
    for (int i = 0; all != null && i < all.length; i++) {
      rivals.addBrief(strand, all[i], event);
    }
    if (incomplete) {
      rivals.addUnknown();
    }
  }

  final void forgetReads() {
    others = null;
    incomplete = false;
  }
}
