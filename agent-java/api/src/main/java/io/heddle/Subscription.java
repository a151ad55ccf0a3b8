package io.heddle;

/** A listener's place on the trace. One that stays open is served until the JVM ends. */
public interface Subscription extends AutoCloseable {
  /** Returns once the listener has had every event that happened before this call. */
  @Override
  void close();
}
