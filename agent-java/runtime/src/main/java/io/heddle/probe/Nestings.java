package io.heddle.probe;

import io.heddle.capture.ClassInfo;
import io.heddle.capture.Context;
import io.heddle.capture.Native;
import io.heddle.capture.Nesting;
import io.heddle.capture.Strand;
import jdk.internal.vm.annotation.DontInline;

/** The probes of {@code deadlock}. A lock's {@code view} is null if nothing has happened. */
public final class Nestings {
  private Nestings() {}

  @DontInline
  public static void entered(Object monitor, int site) {
    try {
      Nesting nesting = nesting(monitor);
      if (nesting != null) {
        nesting.took(monitor, monitor, false, false, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void made(Object view, Object lock) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.made(lock);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void left(Object view, Object lock) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.left(lock);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void waits(Object view, Object lock, int site) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.waits(lock, nesting.caller != 0 ? nesting.caller : site);
        nesting.caller = 0;
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The program is about to call a {@code Lock} or a {@code Condition}. */
  @DontInline
  public static void calls(Object view, int site) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.caller = site;
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void called(Object view) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.caller = 0;
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void asks(Object view, Object lock, boolean shared, int site) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.asks(lock, view, shared, nesting.caller != 0 ? nesting.caller : site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void parks(Object lock) {
    try {
      Nesting nesting = nesting(lock);
      if (nesting != null) {
        nesting.blocks(lock);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void goesOn(Object view) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.goesOn(view);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void took(Object view, Object lock, boolean shared, boolean tried, int site) {
    try {
      Nesting nesting = nesting(view);
      if (nesting != null) {
        nesting.took(lock, view, shared, tried, nesting.caller != 0 ? nesting.caller : site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The thread holds a lock, and is about to use a class. {@code index} is as in {@link Inits}. */
  public static void needs(Class<?> type, int index, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null && !strand.followsInit(index)) {
        strand.nesting().mayAwaitInitializer(ClassInfo.of(type), site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The JVM calls this, since a {@code synchronized} method has no place before its lock. */
  @DontInline
  public static void contends(Object monitor) {
    try {
      Nesting nesting = nesting(monitor);
      if (nesting != null) {
        if (nesting.holdsAny()) {
          nesting.awaits(monitor, Native.callerSite());
        }
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  private static Nesting nesting(Object view) {
    Strand strand = view == null ? null : Strand.active();
    return strand == null || strand.internal == view ? null : strand.nesting();
  }
}
