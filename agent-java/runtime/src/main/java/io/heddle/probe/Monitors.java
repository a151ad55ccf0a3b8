package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Strand;
import io.heddle.capture.Variables;
import java.lang.reflect.Method;
import jdk.internal.vm.annotation.DontInline;

/**
 * The probes of {@code synchronized} and {@code wait}. The held monitor keeps its object alive.
 *
 * <p>Rewritten code reaches {@link Context#losses} through this class, which it can always see.
 */
public final class Monitors extends Context {
  private Monitors() {}

  @DontInline
  public static void entered(Object lock, int site) {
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
  public static void exiting(Object lock, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null && strand.hasNews()) {
        Variables.exitMonitor(strand, lock, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** Before JDK 24, an object's first identity hash is ten times slower while it is locked. */
  @DontInline
  public static void entering(Object lock) {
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

  /** A wait without the monitor throws, and releases nothing. */
  public static void waiting(Object lock, int site) {
    if (Guards.holdsLock(lock)) {
      exiting(lock, site);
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
      entered(lock, site);
    }
  }
}
