package io.heddle.capture;

/**
 * The names of an object's cells other than its fields and array elements, whose keys are their
 * offsets. The rules files use these names, which the Rust build reads from here.
 */
public final class Keys {
  private Keys() {}

  public static final int MONITOR = -1;

  /** The object itself as a synchronizer: a lock, a latch, a future, a node. */
  public static final int SELF = -2;

  /** The releases of a lock's readers. */
  public static final int READERS = -3;

  /** A thread's start, or a task's submission. */
  public static final int START = -4;

  public static final int END = -5;
  public static final int INTERRUPT = -6;
  public static final int INIT = -7;

  /** Every change to a collection, for methods that observe the whole of it. */
  public static final int ALL = -8;

  /** The removals that make room in a bounded queue. */
  public static final int ROOM = -9;

  /** The Java API's releases and acquires. */
  public static final int DECLARED = -10;

  /** Stands in for the cells that an object has no room for. */
  public static final int OVERFLOW = -11;

  /** The first of the keys of {@code [[sync]]} rules, which count down from here. */
  public static final int RULES = -64;
}
