package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Offsets;
import io.heddle.capture.Strand;
import io.heddle.capture.Variables;
import java.lang.reflect.Method;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The probes of {@code synchronized} and {@code wait}. The held monitor keeps its object alive.
 *
 * <p>Rewritten code reaches {@link Context#losses} through this class, which it can always see.
 */
public final class Monitors extends Context {
  private Monitors() {}

  /**
   * The offset of the lock's word if it is an instance of the class and that has one, else 0. For
   * {@code this} the JIT compiler makes it a constant. {@code index} stands for the class.
   */
  @ForceInline
  public static long word(Object lock, Class<?> type, int index) {
    return type.isInstance(lock) ? Offsets.monitor(type, index) : 0;
  }

  public static void entered(Object lock, long at, int site) {
    if (!Variables.isOwn(lock, at)) {
      acquire(lock, site);
    }
  }

  public static void exiting(Object lock, long at, int site) {
    if (!Variables.exitOwnMonitor(lock, at)) {
      release(lock, site);
    }
  }

  /** Before JDK 24, an object's first identity hash is ten times slower while it is locked. */
  @ForceInline
  public static void entering(Object lock, long at) {
    if (at == 0) {
      expect(lock);
    }
  }

  /** A wait without the monitor throws, and releases nothing. */
  public static void waiting(Object lock, int site) {
    if (Guards.holdsLock(lock)) {
      release(lock, site);
    }
  }

  /** The receiver of a reflective call, if the method is {@code wait}. */
  public static Object ifWait(Object method, Object receiver) {
    return method instanceof Method called
            && called.getDeclaringClass() == Object.class
            && called.getName().equals("wait")
        ? receiver
        : null;
  }

  public static void woke(Object lock, int site) {
    if (Guards.holdsLock(lock)) {
      acquire(lock, site);
    }
  }

  @DontInline
  private static void acquire(Object lock, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        Variables.enterMonitor(strand, lock, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void release(Object lock, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null && strand.hasNews()) {
        Variables.exitMonitor(strand, lock, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  private static void expect(Object lock) {
    try {
      Strand strand = lock == null ? null : Strand.active();
      if (strand != null) {
        Variables.expectMonitor(strand, lock);
      }
    } catch (Throwable e) {
      // Only a head start is lost.
      return;
    }
  }
}
