package kit;

import java.util.concurrent.atomic.AtomicBoolean;

/** Orders two threads in time only: opaque access has no happens-before effect. */
public final class Gate {
  private final AtomicBoolean open = new AtomicBoolean();

  public void open() {
    open.setOpaque(true);
  }

  public void pass() {
    Schedule.until(open::getOpaque);
  }
}
