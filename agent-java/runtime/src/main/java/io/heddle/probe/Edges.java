package io.heddle.probe;

import io.heddle.capture.Cell;
import io.heddle.capture.Context;
import io.heddle.capture.Keys;
import io.heddle.capture.Shadow;
import io.heddle.capture.Shadows;
import io.heddle.capture.Strand;
import io.heddle.capture.Variables;
import java.lang.ref.Reference;
import jdk.internal.vm.annotation.DontInline;

/** The plain release and acquire, which most rules need and no more. A null subject is ignored. */
public final class Edges {
  private Edges() {}

  /** About this many doublings of holders are told apart for one long-lived element. */
  private static final int HOLDERS_DEPTH = 8;

  /** Further holders keep the edge themselves, in one of these many cells. */
  private static final int STRIPES = 64;

  @DontInline
  public static void release(Object subject, long key, int site) {
    try {
      Strand strand = subject == null ? null : Strand.active();
      if (strand != null) {
        Variables.release(strand, subject, key, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void acquire(Object subject, long key, int site) {
    try {
      Strand strand = subject == null ? null : Strand.active();
      if (strand != null) {
        Variables.acquire(strand, subject, key, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Acquires every element of an array. */
  public static void acquireEach(Object array, long key, int site) {
    if (array instanceof Object[] subjects) {
      for (Object subject : subjects) {
        acquire(subject, key, site);
      }
    }
  }

  /** Releases into a slot, which forgets whoever filled it before. */
  @DontInline
  public static void replace(Object subject, long key, int site) {
    try {
      Strand strand = subject == null ? null : Strand.active();
      if (strand != null) {
        Variables.replace(
            strand,
            strand.hasNews() ? Shadows.of(subject).cell(key) : Shadows.findCell(subject, key),
            site);
      }
      Reference.reachabilityFence(subject);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Releases an element as part of one holder, for collections that have no node for it. */
  @DontInline
  public static void place(Object element, Object holder, int site) {
    try {
      Strand strand = element == null ? null : Strand.active();
      if (strand != null && strand.hasNews()) {
        Shadow shadow = Shadows.of(element);
        Cell cell = shadow.boundedCell(keyOf(holder), HOLDERS_DEPTH);
        boolean own = cell != shadow.find(Keys.OVERFLOW);
        Variables.release(strand, own ? cell : Shadows.of(holder).cell(stripeOf(element)), site);
      }
      Reference.reachabilityFence(holder);
      Reference.reachabilityFence(element);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Acquires what {@link #place} released. */
  @DontInline
  public static void access(Object element, Object holder, int site) {
    try {
      Shadow shadow = element == null ? null : Shadows.find(element);
      Strand strand = shadow == null ? null : Strand.active();
      if (strand != null) {
        Cell cell = shadow.find(keyOf(holder));
        boolean own = cell != null || shadow.find(Keys.OVERFLOW) == null;
        Variables.acquire(strand, own ? cell : Shadows.findCell(holder, stripeOf(element)), site);
      }
      Reference.reachabilityFence(holder);
      Reference.reachabilityFence(element);
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /**
   * Machinery is about to use a lock, an atomic or a task for its own ends, which gives no edge.
   */
  @DontInline
  public static void internal(Object subject) {
    try {
      Strand strand = Strand.active();
      // A store would pay the collector's barrier.
      if (strand != null && strand.internal != subject) {
        strand.internal = subject;
      }
    } catch (Throwable e) {
      // The worst that follows is an edge that the execution really has.
      return;
    }
  }

  /** Null for what was last called {@link #internal}. */
  public static Object unlessInternal(Object subject) {
    try {
      Strand strand = Strand.current();
      return strand != null && strand.internal == subject ? null : subject;
    } catch (Throwable e) {
      return subject;
    }
  }

  /** Above every offset. */
  private static long stripeOf(Object element) {
    return 1L << 62 | System.identityHashCode(element) & (STRIPES - 1);
  }

  /** Below every offset and every other key. */
  private static long keyOf(Object holder) {
    return (long) Keys.RULES << 32 | System.identityHashCode(holder);
  }
}
