package io.heddle.capture;

final class ShadowPatch {
  /** The stamp of the last event on the object. */
  long lastStamp;
}
