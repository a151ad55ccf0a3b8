package io.heddle.capture;

/** A baseline logs every event, and keeps its clocks in cells. */
final class StampsPatch {
  private static boolean isThin() {
    return false;
  }
}
