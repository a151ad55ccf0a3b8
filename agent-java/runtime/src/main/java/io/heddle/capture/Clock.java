package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * A thread's own time, and the stamps that it knows it follows. The whole order is the analysis's:
 * a thread knows only what it has acquired itself.
 */
class Clock extends Log {
  /** Equals no word that a use can leave in an object. */
  private static final long NONE = -1;

  /** The most words that telling the time takes, and whether the thread is blind. */
  private static final int TIME_WORDS = 4;

  private static final long END_OF_TIME = Checks.BRIEFS ? Briefs.END_OF_TIME : Stamps.BUSY;

  private static final int MAX_KNOWN = 256;
  private static final long[] NOTHING = new long[1];

  /** Odd while it is a time of events. */
  long now;

  /** {@link #now}, as long as the next event may share it. */
  long mark = NONE;

  /** {@link #mark} as one of the {@link Briefs}. */
  long brief = Briefs.NONE;

  /** Under prediction: own stamps below this are those of a pool's earlier tasks. */
  long floor;

  /** Under prediction: the site of the blind code that the thread is in, or 0. */
  int blind;

  private int loggedBlind;

  /** The last stamp that was acquired as a signal. */
  long signal;

  /** Grows with each event and each logged acquire. While it is 0 there is nothing to release. */
  long news;

  /** Whether other threads can find {@link #now} in a variable, so that nothing may be added. */
  private boolean shown;

  /** The time that the stream has got to. */
  private long logged;

  /** By lap, the latest stamp that this thread has acquired. */
  private long[] known = NOTHING;

  private int evictions;

  public final boolean hasNews() {
    return news != 0;
  }

  /** Whether a word is empty, or a stamp of this thread's own. */
  @ForceInline
  final boolean owns(long word) {
    return word == 0 || Stamps.sameLap(word, now) && (!Checks.PREDICT || word >= floor);
  }

  /** False if the thread cannot tell, and for a word that is no stamp. */
  @ForceInline
  final boolean follows(long word) {
    if (owns(word)) {
      return true;
    }
    long[] table = known;
    long latest = table[(int) Stamps.lap(word) & (table.length - 1)];
    return Stamps.sameLap(latest, word) && latest >= word;
  }

  /** Makes room for a record and tells the stream the time, or counts the action as lost. */
  @ForceInline
  final boolean reserve(int words) {
    if (!room(words + TIME_WORDS)) {
      return false;
    }
    if (Stamps.TIMED && (shown || logged != now || now == 0)) {
      logTime();
    }
    if (Checks.PREDICT && blind != loggedBlind) {
      put(0, head(Layout.HINT, blind & (1 << Layout.SITE_BITS) - 1, Layout.BLIND));
      publish(1);
      loggedBlind = blind;
    }
    return true;
  }

  /** Logs a record of one word. */
  final boolean log(long word) {
    if (!reserve(1)) {
      return false;
    }
    put(0, word);
    publish(1);
    return true;
  }

  /** Makes {@link #now} the time of an event. False if the event is lost. */
  @ForceInline
  final boolean stampEvent() {
    if (mark == now) {
      return true;
    }
    if (Stamps.TIMED) {
      if (isLapOver() && !beginLap()) {
        return false;
      }
      mark = now = now + 1 | 1;
      if (Checks.BRIEFS) {
        brief = Briefs.of(now);
      }
      shown = false;
    }
    news++;
    return true;
  }

  /**
   * The thread has released or learned something, or changed, so its next event needs a new time.
   */
  @ForceInline
  public final void expire() {
    mark = NONE;
    if (Checks.BRIEFS) {
      brief = Briefs.NONE;
    }
  }

  /** Whether what the thread learns now is an accident, which it must not rely on later. */
  @ForceInline
  final boolean isBlind() {
    return Checks.PREDICT && blind != 0;
  }

  /** Forgets all that it knows, and no longer takes its own stamps so far for granted. */
  void beginTask() {
    if (stampEvent()) {
      floor = now;
      known = NOTHING;
    }
  }

  /** The stamp for a release to store. */
  @ForceInline
  final long show() {
    expire();
    shown = true;
    return now;
  }

  /** Follows a stamp that it did not. */
  @DontInline
  final void learn(long stamp, int site) {
    if (reserve(2)) {
      put(0, head(Layout.FOLLOW, site, 0));
      put(1, stamp);
      publish(2);
      expire();
      news++;
      signal = Checks.signals(site) ? stamp : signal;
      if (!Checks.isAccident(site) && !follows(stamp)) {
        remember(stamp);
      }
    }
  }

  /** Every chunk keeps room for this: a stream must end even while actions are being dropped. */
  final void close() {
    if (name != null) {
      tellTime(0);
      put(0, Layout.END);
      publish(1);
      seal();
    }
    known = NOTHING;
  }

  /** Notes that the thread follows a stamp. */
  final void remember(long stamp) {
    long evicted = known[(int) Stamps.lap(stamp) & (known.length - 1)];
    boolean crowded = evicted != 0 && !Stamps.sameLap(evicted, stamp);
    // Start small: there may be a million threads.
    if (known == NOTHING || crowded && ++evictions * 4 > known.length && known.length < MAX_KNOWN) {
      long[] old = known;
      known = new long[old.length * 4];
      evictions = 0;
      for (long each : old) {
        if (each != 0) {
          known[(int) Stamps.lap(each) & (known.length - 1)] = each;
        }
      }
    }
    known[(int) Stamps.lap(stamp) & (known.length - 1)] = stamp;
  }

  @ForceInline
  private boolean isLapOver() {
    return now == 0 || (now & Stamps.TIME) >= END_OF_TIME - 4;
  }

  @DontInline
  private void logTime() {
    if (!shown && now != 0) {
      tellTime(0);
    } else if (isLapOver()) {
      beginLap();
    } else {
      int events = logged != now ? Layout.AFTER_EVENTS : 0;
      now = (now | 1) + 1;
      shown = false;
      tellTime(events);
    }
  }

  private void tellTime(int flags) {
    if (logged != now) {
      put(0, head(Layout.TIME, flags, (int) (now & Stamps.TIME)));
      publish(1);
      logged = now;
    }
  }

  @DontInline
  private boolean beginLap() {
    if (!room(TIME_WORDS)) {
      return false;
    }
    if (now != 0) {
      tellTime(0);
      remember(now);
    }
    long lap = Native.newLap(stream);
    put(0, Layout.LAP);
    put(1, lap);
    publish(2);
    logged = now = lap << Stamps.TIME_BITS;
    shown = false;
    expire();
    return true;
  }
}
