package io.heddle.probe;

import io.heddle.capture.ClassInfo;
import io.heddle.capture.Context;
import io.heddle.capture.Receivers;
import io.heddle.capture.Strand;
import io.heddle.capture.Updates;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** The probes of {@code check-then-act}: see {@link Updates}. {@code index} stands for the call. */
public final class Acts {
  private Acts() {}

  public static void check(
      Object object, Object key, int index, boolean takesValue, int act, int site) {
    if (mayBeShared(object, index)) {
      checkAnew(object, key, index, takesValue, act, site);
    }
  }

  public static void change(Object object, Object key, int index, boolean mayAct, int site) {
    if (mayBeShared(object, index)) {
      changeAnew(object, key, index, mayAct, site);
    }
  }

  @ForceInline
  private static boolean mayBeShared(Object object, int index) {
    ClassInfo usual = Receivers.usual(index);
    return object != null && (usual == null || !usual.is(object.getClass()) || usual.mayBeShared());
  }

  @DontInline
  private static void checkAnew(
      Object object, Object key, int index, boolean takesValue, int act, int site) {
    try {
      Strand strand = strandFor(object, index);
      if (strand != null) {
        Updates.check(strand, object, key, takesValue, act, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void changeAnew(Object object, Object key, int index, boolean mayAct, int site) {
    try {
      Strand strand = strandFor(object, index);
      if (strand != null) {
        Updates.change(strand, object, key, mayAct, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @ForceInline
  private static Strand strandFor(Object object, int index) {
    ClassInfo type = ClassInfo.of(object.getClass());
    Receivers.note(index, type);
    return type.mayBeShared() ? Strand.active() : null;
  }
}
