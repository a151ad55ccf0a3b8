package io.heddle.probe;

import io.heddle.capture.Strand;
import jdk.internal.vm.annotation.DontInline;

/** Brackets work that is not the program's: the JVM's housekeeping, and Heddle's own. */
public final class Muting {
  private Muting() {}

  /** Stops counting this thread's actions. Returns the token for {@link #unmute}. */
  @DontInline
  public static Object mute() {
    try {
      Strand strand = Strand.active();
      if (strand != null) {
        strand.muted = true;
      }
      return strand;
    } catch (Throwable e) {
      // The worst that follows is an edge that the execution really has.
      return null;
    }
  }

  public static void unmute(Object token) {
    if (token != null) {
      ((Strand) token).muted = false;
    }
  }
}
