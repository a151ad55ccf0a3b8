package io.heddle;

import java.util.Objects;
import java.util.function.Consumer;

/**
 * Lets a program talk to the Heddle agent. Without the agent, every method does nothing.
 *
 * <p>The agent knows this class by its name, so it must not be relocated.
 */
public final class Heddle {
  private Heddle() {}

  /** Whether the agent is watching this JVM. */
  public static boolean isActive() {
    return agent() != null;
  }

  /**
   * Fires the event of this name in each spec that declares it without a join point. The spec sees
   * the operands as {@code arg0}, {@code arg1} and so on.
   */
  public static void emit(String event, Object... operands) {
    // The agent puts its probes at each call.
  }

  /**
   * Orders all that this thread has done before whatever follows a later {@link #acquire} of the
   * same object. Call it before the hand-over that Heddle cannot see, such as a socket write.
   */
  public static void release(Object token) {
    // The agent puts its probe here.
  }

  /** The other end of {@link #release}. Call it after the hand-over. */
  public static void acquire(Object token) {
    // The agent puts its probe here.
  }

  /** Hands the listener every event from now on, in an order that agrees with happens-before. */
  public static Subscription subscribe(Listener listener) {
    Objects.requireNonNull(listener, "listener");
    Object detach = attach(fields -> deliver(listener, fields));
    return detach == null ? () -> {} : ((Runnable) detach)::run;
  }

  private static void deliver(Listener listener, Object[] fields) {
    Event event = new Event(fields);
    listener.onEvent(event);
    for (Object[] earlier : Event.unorderedWith(fields)) {
      listener.onWarning(new Event(earlier), event);
    }
  }

  /** The agent replaces the result. */
  private static Object agent() {
    return null;
  }

  /** The agent replaces the result with a {@code Runnable} that detaches the consumer. */
  private static Object attach(Consumer<Object[]> consumer) {
    return null;
  }
}
