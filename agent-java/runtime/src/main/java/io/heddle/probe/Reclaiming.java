package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Keys;
import io.heddle.capture.Shadow;
import io.heddle.capture.Shadows;
import io.heddle.capture.Strand;

/**
 * The edges to the code that runs when an object has become unreachable. By then the object has
 * lost its cells, so they are kept elsewhere.
 */
public final class Reclaiming {
  private Reclaiming() {}

  private static final int STRIPES = 1 << 12;

  /** Holds the edges from constructors to finalizers, in stripes. */
  private static final Object FINALIZERS = new Object();

  public static void constructed(Object finalizable, int site) {
    Edges.release(FINALIZERS, System.identityHashCode(finalizable) & (STRIPES - 1), site);
  }

  public static void finalizing(Object finalizable, int site) {
    Edges.acquire(FINALIZERS, System.identityHashCode(finalizable) & (STRIPES - 1), site);
  }

  /** A phantom reference was made, which {@link #fenced} will release. */
  public static void watching(Object referent, Object reference) {
    try {
      if (referent != null && Strand.active() != null) {
        Shadows.of(referent).tie(reference);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** What precedes a reachability fence precedes the cleaning of its object. */
  public static void fenced(Object referent, int site) {
    try {
      Shadow shadow = referent == null ? null : Shadows.find(referent);
      Edges.release(shadow == null ? null : shadow.tied(), Keys.START, site);
    } catch (Throwable e) {
      Context.losses++;
    }
  }
}
