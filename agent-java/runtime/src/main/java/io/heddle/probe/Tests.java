package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Strand;

/** Keeps track of the running test method. Other threads' events go to the one that began last. */
public final class Tests {
  private Tests() {}

  /** Returns the token for {@link #left}: null if a test method has called this one. */
  public static Object entered(int site) {
    try {
      Strand strand = Strand.current();
      if (strand == null || strand.ownTest != 0) {
        return null;
      }
      strand.ownTest = site;
      strand.expire();
      Context.test = site;
      return strand;
    } catch (Throwable e) {
      // Only a name is lost.
      return null;
    }
  }

  public static void left(Object token) {
    if (token instanceof Strand strand) {
      if (Context.test == strand.ownTest) {
        Context.test = 0;
      }
      strand.ownTest = 0;
      strand.expire();
    }
  }
}
