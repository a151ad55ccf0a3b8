package io.heddle.capture;

/** Tells prediction which edges are accidents. {@code docs/checks/predict.md} has the reasons. */
public final class Hints {
  private Hints() {}

  /** In place of a stamp: several threads have written the field. */
  private static final long MANY = -1;

  private static final int FIELDS = 1 << 12;

  /** By a field's hash, the stamp of its first write in any object. */
  private static final long[] WRITERS = new long[Checks.PREDICT ? FIELDS : 0];

  /** Only the outermost blind code counts. */
  public static void enter(Strand strand, int site) {
    if (strand.blind == 0) {
      strand.blind = site;
    }
    strand.blindDepth += strand.blind == site ? 1 : 0;
  }

  public static void leave(Strand strand, int site) {
    if (strand.blind == site && --strand.blindDepth == 0) {
      strand.blind = 0;
    }
  }

  public static void wrote(Strand strand, int field) {
    long first = WRITERS[field & FIELDS - 1];
    if (first == 0 ? strand.stampEvent() : first != MANY && !strand.owns(first)) {
      long address = Native.setting(Native.LONG_ARRAY_BASE) + 8L * (field & FIELDS - 1);
      if (first != 0 || !Log.U.compareAndSetLong(WRITERS, address, 0, strand.now)) {
        WRITERS[field & FIELDS - 1] = MANY;
      }
    }
  }

  /** Whether no other thread or task has written the field. */
  public static boolean isOwn(Strand strand, int field) {
    return strand.owns(WRITERS[field & FIELDS - 1]);
  }

  /** The thread goes on to a task that another worker might have run. */
  public static void nextTask(Strand strand, int site) {
    strand.blind = 0;
    strand.blindDepth = 0;
    if (strand.hasNews() && log(strand, Layout.TASK, site)) {
      strand.beginTask();
    }
  }

  public static void usesWorker(Strand strand) {
    if (strand.floor != 0 && strand.blind == 0 && log(strand, Layout.WORKER, 0)) {
      strand.floor = 0;
    }
  }

  /** {@code change} is 1 as an initializer begins, and -1 as it ends. */
  public static void initializes(Strand strand, int change) {
    strand.initializers += change;
    if (strand.initializers == Math.max(change, 0)) {
      log(strand, Layout.INITIALIZING, strand.initializers);
    }
  }

  private static boolean log(Strand strand, int hint, int site) {
    boolean logged = strand.log(Log.head(Layout.HINT, site & (1 << Layout.SITE_BITS) - 1, hint));
    strand.expire();
    return logged;
  }
}
