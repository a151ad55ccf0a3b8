package io.heddle.capture;

/** A variable has a lock, and under it the clocks of all its accesses and of its last write. */
final class CellPatch {
  volatile VectorClock holder;
  int[] accessed;
  int[] written;
}
