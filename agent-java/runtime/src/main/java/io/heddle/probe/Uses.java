package io.heddle.probe;

import io.heddle.capture.ClassInfo;
import io.heddle.capture.Context;
import io.heddle.capture.Origins;
import io.heddle.capture.Receivers;
import io.heddle.capture.Sharing;
import io.heddle.capture.Strand;
import io.heddle.capture.Watched;
import java.lang.reflect.Method;
import jdk.internal.vm.annotation.DontInline;

/**
 * The probes of the built-in relations: see {@link Watched}. {@code index} stands for the place.
 * Where one is hot the JIT compiler inlines it, and for the usual class a comparison or two remain.
 */
public final class Uses {
  private Uses() {}

  public static void used(Object operand, int index, int call, int site) {
    ClassInfo usual = Receivers.usual(index);
    if (operand == null
        || usual != null
            && usual.is(operand.getClass())
            && (usual.isIdle() || Watched.repeatsUse(operand, usual, call))) {
      return;
    }
    take(operand, index, call, site);
  }

  public static void changed(Object operand, int index, int call, int site) {
    ClassInfo usual = Receivers.usual(index);
    if (operand == null
        || usual != null
            && usual.is(operand.getClass())
            && (usual.isIdle() || Sharing.repeatsChange(operand, usual, call))) {
      return;
    }
    take(operand, index, call, site);
  }

  /** Before a call that may change nothing. Returns what {@link #resized} takes. */
  public static int expect(Object operand, int index, boolean measures, int call, int site) {
    ClassInfo usual = Receivers.usual(index);
    return operand == null
            || usual != null
                && usual.is(operand.getClass())
                && (usual.isIdle() || !measures && !usual.guards())
        ? 0
        : expectAnew(operand, measures, call, site);
  }

  /** After such a call. */
  public static void finished(Object operand, boolean changed, int index, int call, int site) {
    if (changed) {
      changed(operand, index, call, site);
    } else {
      used(operand, index, call & ~Watched.CHANGES, site);
    }
  }

  @DontInline
  public static boolean resized(Object operand, int before) {
    try {
      return Watched.size(operand) != before;
    } catch (Throwable e) {
      Context.losses++;
      return false;
    }
  }

  /** The arguments of a format. */
  public static void usedEach(Object array, int index, int call, int site) {
    if (array instanceof Object[] operands) {
      for (Object operand : operands) {
        used(operand, index, call, site);
      }
    }
  }

  /** Before a call of a dynamic language. Returns what {@link #called} takes. */
  @DontInline
  public static int calling(Object receiver, String name, int arity, int site) {
    try {
      int call = callOf(receiver, name, arity);
      return call < 0 ? 0 : expectAnew(receiver, true, call, site);
    } catch (Throwable e) {
      Context.losses++;
      return 0;
    }
  }

  @DontInline
  public static void called(Object receiver, String name, int arity, int size, int site) {
    try {
      int call = callOf(receiver, name, arity);
      if (call >= 0) {
        boolean unchanged = (call & Watched.RESIZES) != 0 && !resized(receiver, size);
        take(receiver, -1, unchanged ? call & ~Watched.CHANGES : call, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** As {@link #calling}, for a call through reflection. */
  public static int invoking(Method method, Object receiver, int site) {
    return method == null
        ? 0
        : calling(receiver, method.getName(), method.getParameterCount(), site);
  }

  public static void invoked(Method method, Object receiver, int size, int site) {
    called(receiver, method.getName(), method.getParameterCount(), size, site);
  }

  /** An object that a built-in relation may watch has been constructed. */
  public static void made(Object object, int index, int site) {
    ClassInfo usual = Receivers.usual(index);
    if (usual == null
        || !usual.is(object.getClass())
        || !Origins.noteInPlace(object, usual, site)) {
      madeAnew(object, index, site);
    }
  }

  private static int callOf(Object receiver, String name, int arity) {
    ClassInfo type = receiver == null ? null : ClassInfo.of(receiver.getClass());
    return type == null || type.isIdle() ? -1 : type.callOf(name, arity);
  }

  @DontInline
  private static int expectAnew(Object operand, boolean measures, int call, int site) {
    try {
      ClassInfo type = ClassInfo.of(operand.getClass());
      Strand strand = type.guards() ? Strand.active() : null;
      if (strand != null) {
        Watched.expect(strand, operand, call, site);
      }
      return measures ? Watched.size(operand) : 0;
    } catch (Throwable e) {
      Context.losses++;
      return 0;
    }
  }

  @DontInline
  private static void take(Object operand, int index, int call, int site) {
    try {
      ClassInfo type = ClassInfo.of(operand.getClass());
      if (index >= 0) {
        Receivers.note(index, type);
      }
      boolean isLate = type.guards() && (index < 0 || (call & Watched.RESIZES) != 0);
      Strand strand = type.isIdle() || isLate ? null : Strand.active();
      if (strand != null) {
        Watched.take(strand, operand, type, call, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void madeAnew(Object object, int index, int site) {
    try {
      ClassInfo type = ClassInfo.of(object.getClass());
      Receivers.note(index, type);
      Strand strand = Strand.active();
      if (strand != null) {
        Origins.note(strand, object, type, site);
      }
    } catch (Throwable e) {
      // Its origin stays unknown.
      return;
    }
  }
}
