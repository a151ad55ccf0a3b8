package io.heddle.probe;

import io.heddle.capture.Freezes;
import io.heddle.capture.Strand;
import java.util.AbstractCollection;
import java.util.AbstractMap;
import jdk.internal.vm.annotation.DontInline;

/** The probes at the end of a constructor, one for each final field: see {@link Freezes}. */
public final class Finals {
  private Finals() {}

  /** For a field whose type does not say that it holds a watched object. */
  public static void holds(Object value, int index, int site) {
    // A test for a class is one comparison, and one for an interface is a search.
    if (!Freezes.isRetired(index)
        || value instanceof AbstractCollection
        || value instanceof AbstractMap) {
      holdsWatched(value, index, site);
    }
  }

  @DontInline
  public static void holdsWatched(Object value, int index, int site) {
    try {
      Strand strand = value == null ? null : Strand.active();
      if (strand != null && strand.hasNews()) {
        Freezes.freeze(strand, value, index, site);
      }
    } catch (Throwable e) {
      // The walk was cut short, as it is when its credit runs out.
      return;
    }
  }
}
