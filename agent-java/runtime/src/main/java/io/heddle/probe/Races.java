package io.heddle.probe;

import io.heddle.capture.ArrayAccesses;
import io.heddle.capture.Context;
import io.heddle.capture.PlainFields;
import io.heddle.capture.Run;
import io.heddle.capture.Strand;
import java.lang.reflect.Array;
import jdk.internal.vm.annotation.DontInline;

/** The probes of {@code data-race}. A site is that of one variable on one line. */
public final class Races {
  private Races() {}

  public static void read(Object object, String field, int site) {
    if (object != null && !PlainFields.repeats(object, site, false)) {
      readAnew(object, field, site);
    }
  }

  public static void write(Object object, String field, int site) {
    if (object != null && !PlainFields.repeats(object, site, true)) {
      writeAnew(object, field, site);
    }
  }

  public static void readStatic(Class<?> owner, String name, int site) {
    if (!PlainFields.repeatsStatic(site, false)) {
      staticAnew(owner, name, site, false);
    }
  }

  public static void writeStatic(Class<?> owner, String name, int site) {
    if (!PlainFields.repeatsStatic(site, true)) {
      staticAnew(owner, name, site, true);
    }
  }

  public static void load(Object array, int index, int site) {
    if (!Run.takes(array, index, site)) {
      stretch(array, index, index + 1, false, site);
    }
  }

  public static void store(Object array, int index, int site) {
    if (!Run.takes(array, index, site)) {
      stretch(array, index, index + 1, true, site);
    }
  }

  /** The JDK reads or writes so many elements. */
  public static void span(Object array, int from, int count, boolean writes, int site) {
    if (array != null && array.getClass().isArray()) {
      stretch(array, from, from + count, writes, site);
    }
  }

  /** Likewise up to an index, or to the end of the array. */
  public static void upTo(Object array, int from, int to, boolean writes, int site) {
    if (array != null && array.getClass().isArray()) {
      stretch(array, from, Math.min(to, Array.getLength(array)), writes, site);
    }
  }

  /** {@code Object.clone} has read each field. */
  @DontInline
  public static void cloned(Object object, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        PlainFields.readAll(strand, object, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void stretch(Object array, int from, int to, boolean writes, int site) {
    try {
      Strand strand = array == null ? null : Strand.active();
      if (strand != null) {
        ArrayAccesses.access(strand, array, from, to, site, writes);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void readAnew(Object object, String field, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        PlainFields.access(strand, object, field, site, false);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void writeAnew(Object object, String field, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        PlainFields.access(strand, object, field, site, true);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void staticAnew(Class<?> owner, String name, int site, boolean writes) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        PlainFields.accessStatic(strand, owner, name, site, writes);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }
}
