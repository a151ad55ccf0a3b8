package io.heddle.probe;

import io.heddle.capture.Checks;
import io.heddle.capture.ClassInfo;
import io.heddle.capture.Context;
import io.heddle.capture.Hints;
import io.heddle.capture.Keys;
import io.heddle.capture.Offsets;
import io.heddle.capture.Strand;
import io.heddle.capture.Variables;
import jdk.internal.vm.annotation.DontInline;

/** Class initialization: the end of a static initializer precedes each later use of the class. */
public final class Inits {
  private Inits() {}

  /** Past this many indexes a thread remembers no more, to bound its memory. */
  private static final int MAX_INDEX = 1 << 20;

  /**
   * A static initializer is the program's own code even if housekeeping set it off, so it is never
   * muted. Returns the token for {@link #finished}.
   */
  public static Object started(Class<?> type, int site) {
    try {
      Strand strand = Strand.current();
      ClassInfo.of(type).initializer = strand;
      if (strand == null || !strand.mayUnmute()) {
        return null;
      }
      if (Checks.PREDICT) {
        Hints.initializes(strand, 1);
      }
      if (Checks.LOCK_ORDER) {
        strand.nesting().beginsInitializer(ClassInfo.of(type), site);
      }
      Object token = strand.muted ? strand : null;
      strand.muted = false;
      return token;
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
  }

  /** The site is 0 if these edges are switched off. */
  public static void finished(Object token, Class<?> type, boolean hasDefaults, int site) {
    try {
      Strand strand = Strand.active();
      if (Checks.LOCK_ORDER && strand != null) {
        strand.nesting().endsInitializer(ClassInfo.of(type));
      }
      if (Checks.PREDICT && strand != null) {
        Hints.initializes(strand, -1);
      }
      if (site != 0) {
        Edges.release(type, Keys.INIT, site);
        Edges.release(hasDefaults ? type : null, Keys.SELF, site);
      }
      ClassInfo.of(type).initializer = null;
    } catch (Throwable e) {
      Context.losses++;
    }
    if (token != null) {
      ((Strand) token).muted = true;
    }
  }

  /** {@code index} stands for the class, as one loader names it. */
  public static void used(Class<?> type, int index, int site) {
    try {
      Strand strand = Strand.current();
      if (strand != null && !strand.followsInit(index)) {
        firstUse(strand, type, null, index, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** A static field was reached through a class that inherits it, or that could not be read. */
  public static void usedField(Class<?> owner, String field, int index, int site) {
    try {
      Strand strand = Strand.current();
      if (strand != null && !strand.followsInit(index)) {
        firstUse(strand, owner, field, index, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** A class was initialized or used through reflection. */
  public static void reflected(Object type, int site) {
    try {
      Strand strand = type == null ? null : Strand.active();
      if (strand != null) {
        follow(strand, (Class<?>) type, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void firstUse(Strand strand, Class<?> owner, String field, int index, int site) {
    if (!strand.muted) {
      Class<?> type = field == null ? owner : Offsets.declarer(owner, field);
      if (Checks.LOCK_ORDER && type != null) {
        strand.nesting().uses(type, site);
      }
      if (follow(strand, type, site) && index < MAX_INDEX) {
        strand.markInit(index);
      }
    }
  }

  /**
   * Initializing a class initializes its superclasses. Returns false while one of them is still at
   * it: a thread started from there must not inherit the belief that it follows the end.
   */
  private static boolean follow(Strand strand, Class<?> type, int site) {
    if (type == null || type == Object.class) {
      return true;
    }
    boolean finished = ClassInfo.of(type).initializer == null;
    Variables.acquire(strand, type, Keys.INIT, site);
    if (!type.isInterface()) {
      finished &= follow(strand, type.getSuperclass(), site);
      followDefaults(strand, type, site);
    }
    return finished;
  }

  /** An interface is initialized with the classes that implement it if it has default methods. */
  private static void followDefaults(Strand strand, Class<?> type, int site) {
    for (Class<?> each : type.getInterfaces()) {
      Variables.acquire(strand, each, Keys.SELF, site);
      followDefaults(strand, each, site);
    }
  }
}
