package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Hints;
import io.heddle.capture.Strand;
import jdk.internal.vm.annotation.DontInline;

/** The probes of {@code predict}: see {@link Hints}. A field is given by a hash of its name. */
public final class Accidents {
  private Accidents() {}

  @DontInline
  public static void enter(boolean blind, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null && blind) {
        Hints.enter(strand, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void leave(int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        Hints.leave(strand, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void wrote(int field) {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        Hints.wrote(strand, field);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /** The pool is null if it runs its tasks in turn. */
  @DontInline
  public static void nextTask(Object pool, int site) {
    try {
      Strand strand = Strand.active();
      if (strand != null && pool != null) {
        Hints.nextTask(strand, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static void usesWorker() {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        Hints.usesWorker(strand);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  @DontInline
  public static boolean isOwn(int field) {
    try {
      Strand strand = Strand.active();
      return strand != null && Hints.isOwn(strand, field);
    } catch (Throwable e) {
      return false;
    }
  }
}
