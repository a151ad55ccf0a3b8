package io.heddle.capture;

/** A linear trace has no order to check. */
final class Observer {
  private Observer() {}

  static void eventOn(Shadow object) {}

  static void eventOf(int property) {}
}
