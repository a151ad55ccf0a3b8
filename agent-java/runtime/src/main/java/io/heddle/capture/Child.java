package io.heddle.capture;

/** The slice of an object that an event has made from another, as an iterator from a collection. */
final class Child extends Slice {
  final Parent parent;

  /** How many events the parent had had. All of the child's lie before the next. */
  final long born;

  /** The stamp of its first event. */
  final long first;

  /**
   * While it is closed: a stamp at which another thread than its last was seen to follow it, or 0.
   */
  long followed;

  /** A bit for each type of event that it has had. */
  int types;

  /** Whether it may take events without asking the parent. */
  boolean open;

  /** Whether the parent knows of it. The parent's lock guards this. */
  boolean listed;

  Child(int key, ClassInfo type, int state, int capacity, Parent parent, long first) {
    super(key, type, state, capacity);
    this.parent = parent;
    this.first = first;
    born = parent.length;
  }
}
