package disruptor;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;

import com.lmax.disruptor.BlockingWaitStrategy;
import com.lmax.disruptor.EventHandler;
import com.lmax.disruptor.SleepingWaitStrategy;
import com.lmax.disruptor.WaitStrategy;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import java.util.concurrent.Callable;
import kit.Dispatch;
import kit.Gate;
import kit.Kit;

/** The LMAX Disruptor, whose sequences are plain fields between fences. */
final class RingBuffers {
  private RingBuffers() {}

  static final class Slot {
    Runnable task;
  }

  static void cases() {
    for (ProducerType producers : ProducerType.values()) {
      publishing(
          producers + " producer, blocking", () -> ring(producers, new BlockingWaitStrategy()));
      publishing(
          producers + " producer, sleeping", () -> ring(producers, new SleepingWaitStrategy()));
    }
    ordered(
        "a handler to the one behind it",
        () -> {
          var ring = ring(ProducerType.SINGLE, new SleepingWaitStrategy());
          Gate done = new Gate();
          ring.handleEventsWith(handler(Kit::a))
              .then(
                  handler(
                      () -> {
                        b();
                        done.open();
                      }));
          ring.start().publishEvent((slot, sequence) -> {});
          done.pass();
          ring.halt();
        });
    unordered(
        "handlers side by side",
        () -> {
          var ring = ring(ProducerType.SINGLE, new SleepingWaitStrategy());
          Gate marked = new Gate();
          Gate done = new Gate();
          ring.handleEventsWith(
              handler(
                  () -> {
                    a();
                    marked.open();
                    done.pass();
                  }),
              handler(
                  () -> {
                    marked.pass();
                    b();
                    done.open();
                  }));
          ring.start().publishEvent((slot, sequence) -> {});
          done.pass();
          ring.halt();
        });
  }

  private static void publishing(String name, Callable<Disruptor<Slot>> factory) {
    Dispatch.of(
            name,
            () -> {
              Disruptor<Slot> ring = factory.call();
              ring.handleEventsWith((slot, sequence, last) -> slot.task.run());
              ring.start();
              return ring;
            },
            Disruptor::halt)
        .send(
            "publishEvent",
            (ring, task) -> ring.publishEvent((slot, sequence) -> slot.task = task));
  }

  private static Disruptor<Slot> ring(ProducerType producers, WaitStrategy waiting) {
    return new Disruptor<>(Slot::new, 8, DaemonThreadFactory.INSTANCE, producers, waiting);
  }

  private static EventHandler<Slot> handler(Runnable action) {
    return (slot, sequence, last) -> action.run();
  }
}
