package io.heddle.capture;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;

/**
 * Stamps each event, and asks whether it follows the last one on its object. Runs under the trace's
 * lock. It reads the thread's clock in place, which spares Algorithm A the copy in each message.
 */
final class Observer {
  private static final long[] LAST = new long[Native.properties()];
  private static final byte[] WARNING = "algorithm-a: unordered events\n".getBytes();
  private static final FileOutputStream ERR = new FileOutputStream(FileDescriptor.err);

  private static boolean warned;

  private Observer() {}

  static void eventOn(Shadow object) {
    ShadowPatch shadow = (ShadowPatch) (Object) object;
    shadow.lastStamp = stampAfter(shadow.lastStamp);
  }

  static void eventOf(int property) {
    LAST[property] = stampAfter(LAST[property]);
  }

  private static long stampAfter(long last) {
    Strand strand = Strand.current();
    VectorClock clock = VectorClock.of(strand);
    if (!clock.follows(last) && !warned) {
      warned = true;
      strand.muted = true;
      try {
        ERR.write(WARNING);
      } catch (IOException e) {
        Context.losses++;
      } finally {
        strand.muted = false;
      }
    }
    return clock.tick();
  }
}
