package io.heddle.probe;

import io.heddle.capture.Accesses;
import io.heddle.capture.Context;
import io.heddle.capture.Offsets;
import io.heddle.capture.Variable;

/** Plain and opaque accesses that a fence turns into a release or an acquire. */
public final class Fences {
  private Fences() {}

  /** Through {@code Unsafe}. */
  public static void memory(Object base, long offset, boolean releases, int site) {
    if (releases) {
      Accesses.releaseBlindly(Accesses.base(base), offset, site);
    } else {
      Accesses.acquireBlindly(Accesses.base(base), offset, site);
    }
  }

  /** Through a {@code VarHandle}. Coordinates that it does not take are null and 0. */
  public static void handle(Object handle, Object holder, int index, boolean releases, int site) {
    try {
      Variable variable = handle == null ? null : Variable.of(handle);
      Object base = variable == null ? null : variable.base(holder);
      if (base != null) {
        memory(base, variable.offset(index), releases, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Through an atomic of this class. */
  public static void atomic(Object atomic, Class<?> type, int index, boolean releases, int site) {
    long field = Offsets.resolve(type, "value", index);
    if (atomic != null) {
      memory(atomic, Offsets.offset(field), releases, site);
    }
  }

  /** A load from an array of references. */
  public static void loaded(Object array, int index, int site) {
    if (array != null) {
      memory(array, Variable.elementOffset(index), false, site);
    }
  }
}
