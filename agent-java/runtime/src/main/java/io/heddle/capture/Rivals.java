package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/** The earlier accesses of an object that a thread cannot tell it follows. The analysis can. */
final class Rivals {
  /** Stamps, each followed by its point. */
  private long[] accesses = new long[4];

  private int size;
  private boolean all;

  /** Hashes of briefs that were asked about, each with the site that asked. */
  private long[] asked;

  private int site;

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

  /** Starts a list of {@link Briefs}. */
  Rivals start(int site) {
    this.site = site;
    return start(false);
  }

  /** Many variables have one brief, and the analysis would give one answer for all. */
  @ForceInline
  void addBrief(Strand strand, long brief, int event) {
    if (!Briefs.precedes(brief, strand) && (strand.isBlind() || isNew(brief))) {
      append(Briefs.stamp(brief), Briefs.site(brief) | event << Layout.SITE_BITS);
    }
  }

  private boolean isNew(long brief) {
    long hash = (brief + site * 0x9E37_79B9_7F4A_7C15L) * 0x9E37_79B9_7F4A_7C15L;
    asked = asked != null ? asked : new long[64];
    boolean isNew = asked[(int) (hash >>> 58)] != hash;
    asked[(int) (hash >>> 58)] = hash;
    return isNew;
  }

  /** There were more, which have been forgotten. */
  void addUnknown() {
    append(0, 0);
  }

  /** Asks the analysis whether the thread's current access follows them. */
  void handOver(Strand strand, long subject, int event, int site) {
    if (size != 0 && EventLog.prepare(strand, site) && strand.reserve(2 + size)) {
      strand.put(0, Log.head(Layout.HAND_OVER, site, event & ~Layout.OPERANDS_MASK | size / 2));
      strand.put(1, subject);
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
