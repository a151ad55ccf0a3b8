package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Reachability;
import io.heddle.capture.Strand;
import jdk.internal.vm.annotation.DontInline;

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
    follow(null, site);
  }

  /** A reference was made. */
  public static void watching(Object referent, Object reference) {
    try {
      if (referent != null && Strand.active() != null) {
        Reachability.tie(referent, reference);
      }
    } catch (Throwable e) {
      // Untied, it follows more than it should.
      return;
    }
  }

  /** What precedes a reachability fence precedes the clearing of its object's references. */
  public static void fenced(Object referent, int site) {
    try {
      Strand strand = referent == null ? null : Strand.active();
      if (strand != null) {
        Reachability.fence(strand, referent, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** A reference was found cleared, or taken from its queue. */
  public static void cleared(Object reference, int site) {
    if (reference != null) {
      follow(reference, site);
    }
  }

  @DontInline
  private static void follow(Object reference, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        Reachability.cleared(strand, reference, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }
}
