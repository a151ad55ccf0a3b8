package io.heddle;

/**
 * Consumes the concurrent trace. Calls come one at a time from a thread of Heddle's, on which
 * nothing is watched. A listener that throws is dropped, and the report is then incomplete.
 */
public interface Listener {
  default void onEvent(Event event) {}

  /**
   * Follows {@code onEvent(later)} if the property depends on the order of the two events and
   * nothing in the program orders them: a verdict drawn from this trace cannot be trusted.
   *
   * @param earlier has no timestamp, since it only says where the order is missing
   */
  default void onWarning(Event earlier, Event later) {}
}
