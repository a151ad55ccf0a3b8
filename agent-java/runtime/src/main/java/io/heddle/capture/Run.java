package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/**
 * One thread's accesses to a stretch of an array, at one time and one site. The thread may lengthen
 * it within its window without a look at the others, which narrow that window as they arrive.
 */
public final class Run {
  static final Run NONE = new Run(null, Briefs.NONE, false, 0, 0);

  final ArrayAccesses array;
  final boolean writes;

  long brief;
  int from;
  int to;

  // The window.
  int floor;
  int limit;

  Run(ArrayAccesses array, long brief, boolean writes, int from, int to) {
    this.array = array;
    this.brief = brief;
    this.writes = writes;
    this.from = from;
    this.to = to;
  }

  /** Takes an access if it lies in or next to the thread's last run at the site. */
  @ForceInline
  public static boolean takes(Object array, int index, int site) {
    Strand strand = Strand.known();
    if (strand == null) {
      return false;
    }
    Run run = strand.runs[site & strand.runs.length - 1];
    if (run.brief != (strand.brief | site)
        || run.array == null
        || run.array.shadow.get() != array) {
      return false;
    } else if (index == run.to && index < run.limit) {
      run.to = index + 1;
    } else if (index == run.from - 1 && index >= run.floor) {
      run.from = index;
    }
    return index >= run.from && index < run.to;
  }

  boolean overlaps(int start, int end) {
    return from < end && start < to;
  }

  /** Whether an earlier run tells nothing that this one does not. */
  boolean replaces(Run earlier, Strand strand) {
    return from <= earlier.from
        && earlier.to <= to
        && (writes
            || !earlier.writes
                && (Briefs.sameLap(brief, earlier.brief)
                    || Briefs.sameTime(brief, strand.brief)
                        && Briefs.precedes(earlier.brief, strand)));
  }

  /** Its thread will look at the array again. */
  void close() {
    limit = 0;
    floor = Integer.MAX_VALUE;
  }
}
