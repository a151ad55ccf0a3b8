package io.heddle.capture;

import java.lang.reflect.Array;
import jdk.internal.vm.annotation.DontInline;

/**
 * The accesses to one array, for {@code data-race}. They are kept as a few {@link Run}s, as in
 * SlimState (Wilcox, Finch, Flanagan and Freund, ASE 2015), until they are too scattered for that.
 * From then on each element has its own, in pages that are made as they are needed.
 */
public final class ArrayAccesses extends Attachment {
  private static final int MOST_RUNS = 16;
  private static final int PAGE = 32;
  private static final int MOST_READERS = 16;

  /** How many last runs a thread keeps, by site. */
  private static final int CURSORS = 256;

  static final Run[] NO_RUNS = {Run.NONE};

  final Shadow shadow;

  private final int length;

  /** Oldest first. Once there are pages, they only tell what a new page begins with. */
  private Run[] runs = new Run[2];

  private int count;

  /** Each has a row of writes and then rows of reads. Threads race to store there. */
  private volatile long[][] pages;

  private boolean incomplete;

  /** Roughly the heap that the pages take, in cells. */
  int weight;

  private ArrayAccesses(Shadow shadow, int length) {
    super(ARRAY);
    this.shadow = shadow;
    this.length = length;
  }

  /** Does nothing if the stretch is not within the array, since the access is about to fail. */
  public static void access(
      Strand strand, Object array, int from, int to, int site, boolean writes) {
    long brief = from < 0 || from >= to ? 0 : Briefs.take(strand, site);
    if (brief == 0) {
      return;
    }
    if (strand.runs == NO_RUNS) {
      strand.runs = new Run[CURSORS];
      for (int i = 0; i < CURSORS; i++) {
        strand.runs[i] = Run.NONE;
      }
    }
    Run last = strand.runs[site & CURSORS - 1];
    boolean same = last.array != null && last.array.shadow.get() == array;
    ArrayAccesses accesses = same ? last.array : of(array);
    if (accesses == null || to > accesses.length) {
      return;
    }
    Property.at(Checks.DATA_RACE).countEvent(strand, writes ? PlainFields.WRITE : PlainFields.READ);
    Run run = accesses.pages == null ? accesses.addRun(strand, brief, writes, from, to) : null;
    if (run == null) {
      for (int index = from; index < to; index++) {
        accesses.addElement(strand, brief, writes, index);
      }
    }
    if (run != null || !same) {
      strand.runs[site & CURSORS - 1] = run != null ? run : new Run(accesses, 0, false, 0, 0);
    }
  }

  /** See {@link PlainFields#freeze}. */
  static boolean freeze(Strand strand, Object array, ClassInfo type) {
    return find(array, type, ARRAY) instanceof ArrayAccesses accesses && accesses.freeze(strand);
  }

  private static ArrayAccesses of(Object array) {
    Shadow shadow = Shadows.of(array);
    Attachment found = find((Attachment) Log.U.getReference(shadow, Shadow.MORE), ARRAY);
    if (found == null) {
      ClassInfo type = ClassInfo.of(array.getClass());
      found = new ArrayAccesses(shadow, Array.getLength(array)).attachTo(array, type);
    }
    return (ArrayAccesses) found;
  }

  /** Null if the array has pages. */
  private Run addRun(Strand strand, long brief, boolean writes, int from, int to) {
    lock();
    try {
      for (int i = 0; i < count && pages == null; i++) {
        Run run = runs[i];
        if (run.brief == brief && run.from <= from && to <= run.to) {
          return run;
        }
      }
      if (pages != null || count == MOST_RUNS && !prune(strand)) {
        return null;
      }
      Run run = new Run(this, brief, writes, from, to);
      run.limit = length;
      place(strand, run);
      return run;
    } finally {
      lock = 0;
    }
  }

  private void place(Strand strand, Run added) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      Run run = runs[i];
      if (run.writes || added.writes) {
        meet(strand, added, run);
      }
      if (run.brief == added.brief && run.to >= added.from && added.to >= run.from) {
        added.from = Math.min(added.from, run.from);
        added.to = Math.max(added.to, run.to);
      }
      if (added.replaces(run, strand)) {
        run.close();
      } else {
        runs[kept++] = run;
      }
    }
    if (kept == runs.length) {
      Run[] grown = new Run[2 * kept];
      System.arraycopy(runs, 0, grown, 0, kept);
      runs = grown;
    }
    runs[kept] = added;
    count = kept + 1;
  }

  /** Asks about a run that conflicts, or else keeps the two from growing into each other. */
  private static void meet(Strand strand, Run added, Run run) {
    if (Briefs.precedes(run.brief, strand) || !added.writes && (run.brief & Briefs.FROZEN) != 0) {
      return;
    }
    if (run.overlaps(added.from, added.to)) {
      int site = Briefs.site(added.brief);
      Rivals rivals = strand.rivals().start(site);
      rivals.addBrief(strand, run.brief, run.writes ? PlainFields.WRITE : PlainFields.READ);
      int event = added.writes ? PlainFields.WRITE : PlainFields.READ;
      PlainFields.handOver(strand, rivals, event, site, Math.max(added.from, run.from));
    } else {
      Run low = run.from < added.from ? run : added;
      Run high = low == run ? added : run;
      int middle = low.to + high.from >>> 1;
      low.limit = Math.min(low.limit, middle);
      high.floor = Math.max(high.floor, middle);
    }
  }

  /** Drops the runs that later ones have grown over. If too many remain, turns to pages. */
  private boolean prune(Strand strand) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      int later = i + 1;
      while (later < count && !runs[later].replaces(runs[i], strand)) {
        later++;
      }
      if (later == count) {
        runs[kept++] = runs[i];
      } else {
        runs[i].close();
      }
    }
    count = kept;
    if (count <= MOST_RUNS * 3 / 4) {
      return true;
    }
    for (int i = 0; i < count; i++) {
      runs[i].close();
    }
    pages = new long[(length - 1) / PAGE + 1][];
    return false;
  }

  private void addElement(Strand strand, long brief, boolean writes, int index) {
    int width = Math.min(length, PAGE);
    long[] page = pages[index / PAGE];
    page = page != null ? page : fill(index / PAGE, width);
    int at = index % PAGE;
    long write = page[at];
    if (Briefs.sameTime(write, brief)) {
      return;
    }
    int site = Briefs.site(brief);
    if (!writes) {
      if (!addRead(strand, page, index, brief) && !Briefs.precedes(write, strand)) {
        PlainFields.askAboutWrite(strand, write, site, index);
      }
      return;
    }
    Rivals rivals = strand.rivals().start(site);
    rivals.addBrief(strand, write, PlainFields.WRITE);
    page[at] = brief;
    for (at += width; at < page.length; at += width) {
      rivals.addBrief(strand, page[at], PlainFields.READ);
      page[at] = 0;
    }
    if (incomplete) {
      incomplete = false;
      rivals.addUnknown();
    }
    PlainFields.handOver(strand, rivals, PlainFields.WRITE, site, index);
  }

  /** As {@link Place#addRead}. Without a strand, only an empty word or its own thread's is free. */
  private boolean addRead(Strand strand, long[] page, int index, long brief) {
    int width = Math.min(length, PAGE);
    int free = -1;
    for (int at = index % PAGE + width; at < page.length; at += width) {
      long other = page[at];
      if (Briefs.sameTime(other, brief)) {
        return true;
      } else if (Briefs.sameLap(other, brief)) {
        page[at] = brief;
        return strand != null && Briefs.precedes(other, strand);
      } else if (free < 0 && (other == 0 || strand != null && Briefs.precedes(other, strand))) {
        free = at;
      }
    }
    if (free < 0 && page.length > MOST_READERS * width) {
      free = page.length - width + index % PAGE;
      incomplete = true;
    } else if (free < 0) {
      free = page.length + index % PAGE;
      long[] grown = new long[page.length + width];
      System.arraycopy(page, 0, grown, 0, page.length);
      pages[index / PAGE] = page = grown;
      weigh();
    }
    page[free] = brief;
    return false;
  }

  @DontInline
  private long[] fill(int number, int width) {
    pages[number] = new long[2 * width];
    weigh();
    for (int i = 0; i < count; i++) {
      Run run = runs[i];
      int end = Math.min(run.to, number * PAGE + width);
      for (int index = Math.max(run.from, number * PAGE); index < end; index++) {
        if (run.writes) {
          pages[number][index % PAGE] = run.brief;
        } else {
          addRead(null, pages[number], index, run.brief);
        }
      }
    }
    return pages[number];
  }

  private void weigh() {
    weight += 4;
    Shadows.countCells(4);
  }

  private boolean freeze(Strand strand) {
    boolean any = false;
    Run[] all = runs;
    for (Run run : all) {
      if (run != null && run.writes && isFresh(strand, run.brief)) {
        run.brief |= Briefs.FROZEN;
        any = true;
      }
    }
    long[][] scattered = pages;
    for (int i = 0; scattered != null && i < scattered.length; i++) {
      long[] page = scattered[i];
      for (int at = 0; page != null && at < Math.min(length, PAGE); at++) {
        if (isFresh(strand, page[at])) {
          page[at] |= Briefs.FROZEN;
          any = true;
        }
      }
    }
    return any;
  }

  private static boolean isFresh(Strand strand, long brief) {
    return brief != 0 && (brief & Briefs.FROZEN) == 0 && strand.owns(Briefs.stamp(brief));
  }
}
