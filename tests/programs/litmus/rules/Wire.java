package rules;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;

import java.util.concurrent.atomic.AtomicReference;
import kit.Body;
import kit.HandOff;

/** A framework whose edge the agent cannot see, as if it ran through native code. */
final class Wire {
  private final AtomicReference<Object> slot = new AtomicReference<>();

  void signal() {}

  boolean poll(boolean succeed) {
    return succeed;
  }

  void send(Object message) {
    slot.setOpaque(message);
  }

  Object receive() {
    return slot.getOpaque();
  }

  static void cases() {
    HandOff.of("a rule on the target", Wire::new)
        .release("signal", x -> x.signal())
        .acquire("poll", x -> x.poll(true))
        .release("a method reference", x -> ((Runnable) x::signal).run())
        .releasesNothing("poll", x -> x.poll(true))
        .acquiresNothing("a poll that its guard rejects", x -> x.poll(false))
        .acquiresNothing("signal", x -> x.signal());
    HandOff.of("a rule on the message", Wire::new)
        .release("send", x -> x.send(new Object()))
        .acquire("receive", x -> x.receive());
    ordered(
        "releases of a rule accumulate",
        () -> {
          Wire wire = new Wire();
          Body sender =
              () -> {
                a();
                wire.signal();
              };
          inTurn(
              sender,
              sender,
              () -> {
                wire.poll(true);
                b();
              });
        });
    unordered(
        "another message on one wire",
        () -> {
          Wire wire = new Wire();
          inTurn(
              () -> {
                a();
                wire.send(new Object());
              },
              () -> wire.send(new Object()),
              () -> {
                wire.receive();
                b();
              });
        });
  }
}
