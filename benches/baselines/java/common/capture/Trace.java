package io.heddle.capture;

import java.lang.reflect.Constructor;

/**
 * The one trace of a baseline. All threads write their events to it under its monitor, so the
 * analysis sees a single thread, and slices and monitors the events in the order of the log.
 */
final class Trace {
  static final Strand STRAND = create();

  private Trace() {}

  private static Strand create() {
    try {
      Constructor<Strand> constructor = Strand.class.getDeclaredConstructor(long.class);
      constructor.setAccessible(true);
      return constructor.newInstance(-1L);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
