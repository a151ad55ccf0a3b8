package io.heddle.capture;

/** Every release counts. */
class ClockPatch {
  VectorClock vectorClock;

  public final boolean hasNews() {
    return true;
  }
}
