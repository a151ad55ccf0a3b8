package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Keys;
import io.heddle.capture.Shadow;
import io.heddle.capture.Shadows;
import io.heddle.capture.Strand;
import java.lang.ref.Reference;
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
      if (strand != null && strand.hasNews()) {
        strand.release(Shadows.of(sync).cell(key), site);
      }
      Reference.reachabilityFence(sync);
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
      Shadow shadow = strand == null ? null : Shadows.find(sync);
      if (shadow != null) {
        strand.acquire(shadow.find(Keys.SELF), site);
        if (exclusive) {
          strand.acquire(shadow.find(Keys.READERS), site);
        }
      }
      Reference.reachabilityFence(sync);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  private static Strand counted(Object view) {
    Strand strand = view == null ? null : Strand.active();
    return strand == null || strand.internal == System.identityHashCode(view) ? null : strand;
  }
}
