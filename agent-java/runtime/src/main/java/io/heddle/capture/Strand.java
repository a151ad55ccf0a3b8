package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** What the probes keep for one thread, platform or virtual. */
public final class Strand extends Memory {
  private static final long TID = U.objectFieldOffset(Thread.class, "tid");
  private static final int THREAD_SITE = (int) Native.setting(Native.THREAD_SITE);

  private static final Tag TAG = new Tag(Thread.class);
  private static final long FIELD = TAG.field;

  /** A cache by thread id, for threads without a field. */
  private static final Strand[] BY_TID = new Strand[FIELD != 0 ? 0 : 1 << 14];

  static final int CHECKED = 16;

  private final long tid;

  /** True during housekeeping and Heddle's own work, and on threads that do nothing else. */
  public boolean muted;

  /** The lock or atomic that the JDK used last for its own ends. */
  public Object internal;

  /** The test method that this thread is running, if any. */
  public int ownTest;

  // What one probe of a collection leaves for the next: see Elements.
  Object carried;
  boolean copying;
  Object deferred;
  int deferredSite;

  /** For a few objects with {@link Readers}: the token, mixed with the time of the last use. */
  long[] seen = Sharing.NONE_SEEN;

  /** How many objects this thread has given {@link Readers}. */
  int tokens;

  /** See {@link Origins}. */
  int era = Origins.newEra();

  // A call on a synchronized wrapper: see Watched.
  Object guarded;
  int guardedCall;
  int guardedSite;
  int guardedSize;

  /** By site, the thread's last run in an array. */
  Run[] runs = ArrayAccesses.NO_RUNS;

  // See Hints.
  int blindDepth;
  int initializers;

  int loggedTest;
  int loggedLosses;

  /** A bit for each class whose initialization this thread follows. */
  private long[] inits = new long[0];

  private boolean silenced;
  private boolean initsShared;
  private Shadow[] monitors;
  private int nextMonitor;
  private Operands operands;
  private Rivals rivals;
  private Freezes freezes;
  private long[] violations;
  private Nesting nesting;
  private Place[] checked;

  private Strand(long tid) {
    this.tid = tid;
  }

  /** The current thread's strand, or null if its actions do not count just now. */
  @ForceInline
  public static Strand active() {
    Strand strand = current();
    return strand == null || strand.muted ? null : strand;
  }

  @ForceInline
  public static Strand current() {
    Strand strand = known();
    return strand != null ? strand : find();
  }

  /** The current thread's strand, if that takes no call. */
  @ForceInline
  static Strand known() {
    Thread thread = Thread.currentThread();
    if (FIELD != 0) {
      return U.getReference(thread, FIELD) instanceof Strand strand ? strand : null;
    }
    long tid = U.getLong(thread, TID);
    Strand strand = BY_TID[(int) tid & (BY_TID.length - 1)];
    return strand != null && strand.tid == tid ? strand : null;
  }

  @ForceInline
  public boolean followsInit(int index) {
    long[] bits = inits;
    return index >>> 6 < bits.length && (bits[index >>> 6] & 1L << index) != 0;
  }

  public void markInit(int index) {
    if (initsShared || index >>> 6 >= inits.length) {
      long[] copy = new long[Math.max(inits.length, (index >>> 6) + 4)];
      System.arraycopy(inits, 0, copy, 0, inits.length);
      inits = copy;
      initsShared = false;
    }
    inits[index >>> 6] |= 1L << index;
  }

  /**
   * The shadow of an object used as a monitor. Recent ones are found without the identity hash,
   * which is slow to read from a locked object before JDK 24.
   */
  @ForceInline
  Shadow monitor(Object lock, boolean create) {
    Shadow[] recent = monitors;
    if (recent != null) {
      for (Shadow shadow : recent) {
        // Not get(), which would keep the others alive through a concurrent collection.
        if (shadow != null && shadow.refersTo(lock)) {
          return shadow;
        }
      }
    }
    return rememberMonitor(lock, create);
  }

  /** False for a thread that is muted for good: a carrier, or one that has ended. */
  public boolean mayUnmute() {
    return !silenced;
  }

  public Operands operands() {
    if (operands == null) {
      operands = new Operands(this);
    }
    return operands;
  }

  Rivals rivals() {
    if (rivals == null) {
      rivals = new Rivals();
    }
    return rivals;
  }

  public Nesting nesting() {
    if (nesting == null) {
      nesting = new Nesting(this);
    }
    return nesting;
  }

  /** By the site of an act, what the thread has looked up for it. */
  Place[] checked() {
    if (checked == null) {
      checked = new Place[CHECKED];
    }
    return checked;
  }

  @Override
  void beginTask() {
    super.beginTask();
    forgetAll();
    rivals = null;
    seen = Sharing.NONE_SEEN;
  }

  Freezes freezes() {
    if (freezes == null) {
      freezes = new Freezes(this);
    }
    return freezes;
  }

  /** Whether this thread has lately been asked the same: it then logged a violation there. */
  boolean repeats(Property property, int site) {
    if (violations == null) {
      violations = new long[16];
    }
    long key = (long) property.index << Integer.SIZE | site;
    boolean known = violations[site & 15] == key;
    violations[site & 15] = key;
    return known;
  }

  /** A started thread follows every class initialization that its starter does. */
  void bequeath(Object child) {
    initsShared = true;
    TAG.replace(child, null, inits);
  }

  void silence() {
    silenced = true;
    muted = true;
  }

  void end() {
    silence();
    close();
    forgetAll();
    internal = null;
    monitors = null;
    operands = null;
    rivals = null;
    freezes = null;
    carried = null;
    guarded = null;
    nesting = null;
    checked = null;
    runs = ArrayAccesses.NO_RUNS;
  }

  @DontInline
  private Shadow rememberMonitor(Object lock, boolean create) {
    Shadow shadow = create ? Shadows.of(lock) : Shadows.find(lock);
    if (shadow != null) {
      if (monitors == null) {
        monitors = new Shadow[4];
      }
      monitors[nextMonitor++ & 3] = shadow;
    }
    return shadow;
  }

  @DontInline
  private static Strand find() {
    Thread thread = Thread.currentThread();
    long tid = U.getLong(thread, TID);
    if (tid == 0) {
      // A native thread that is attaching runs its own constructor.
      return null;
    }
    Strand strand = TAG.get(thread) instanceof Strand own ? own : begin(thread, tid);
    if (FIELD == 0) {
      BY_TID[(int) tid & (BY_TID.length - 1)] = strand;
    }
    return strand;
  }

  private static Strand begin(Thread thread, long tid) {
    Strand strand = new Strand(tid);
    strand.silenced = thread.getClass().getName().equals("jdk.internal.misc.CarrierThread");
    Object inherited;
    do {
      inherited = TAG.get(thread);
    } while (!TAG.replace(thread, inherited, strand));
    if (inherited instanceof long[] inits) {
      strand.inits = inits;
      strand.initsShared = true;
    }
    strand.muted = strand.silenced;
    if (!strand.muted) {
      Variables.acquire(strand, thread, Keys.START, THREAD_SITE);
    }
    return strand;
  }
}
