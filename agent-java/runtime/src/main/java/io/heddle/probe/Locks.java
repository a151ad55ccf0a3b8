package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Keys;
import io.heddle.capture.Strand;
import io.heddle.capture.Variables;
import java.util.concurrent.locks.ReentrantLock;
import jdk.internal.vm.annotation.DontInline;

/**
 * The probes of locks. Several views, such as a lock and its conditions, share one {@code sync}.
 */
public final class Locks {
  private Locks() {}

  /** A phaser's phases take these many cells in turn; a party is never further behind. */
  private static final int PHASES = 4;

  @DontInline
  public static void releasing(Object view, Object sync, long key, int site) {
    try {
      Strand strand = counted(view);
      if (strand != null) {
        Variables.release(strand, sync, key, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Follows the exclusive holders before this one. */
  public static void shared(Object view, Object sync, int site) {
    acquired(view, sync, false, site);
  }

  /** Follows all holders before this one. */
  public static void exclusive(Object view, Object sync, int site) {
    acquired(view, sync, true, site);
  }

  /** The key of the arrivals in a phaser's phase. */
  public static long phase(long phase) {
    return phase & (PHASES - 1);
  }

  public static long phaseBefore(long phase) {
    return phase(phase - 1);
  }

  public static long phaseOfState(long state) {
    return phase(state >>> 32);
  }

  @DontInline
  private static void acquired(Object view, Object sync, boolean exclusive, int site) {
    try {
      Strand strand = counted(view);
      if (strand != null && !exclusive) {
        Variables.acquire(strand, sync, Keys.SELF, site);
      } else if (strand != null) {
        Variables.takeLock(strand, sync, site);
        if (mayHaveReaders(view)) {
          Variables.acquire(strand, sync, Keys.READERS, site);
        }
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  private static Strand counted(Object view) {
    Strand strand = view == null ? null : Strand.active();
    return strand == null || strand.internal == view ? null : strand;
  }

  /** Spares the commonest lock a search among the shadows. */
  private static boolean mayHaveReaders(Object view) {
    return !(view instanceof ReentrantLock);
  }
}
