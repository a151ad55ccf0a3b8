package io.heddle.capture;

/** The little that all threads share. Probes read it; they write it only when it changes. */
public abstract class Context {
  protected Context() {}

  /**
   * Grows when an action is lost, before the program goes on to perform it. It is a bare field
   * because a probe that has overflowed the stack cannot make a call.
   */
  public static volatile int losses;

  /** Whether the Java API has listeners, for whom every event is logged. */
  static volatile boolean listening;

  /** The site of the test method that began last, while it runs. */
  public static volatile int test;
}
