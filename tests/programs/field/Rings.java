package field;

import com.lmax.disruptor.BlockingWaitStrategy;
import com.lmax.disruptor.EventHandler;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import java.util.concurrent.CompletableFuture;

/** The workers publish to a small Disruptor, whose slots pass two handlers and then a third. */
public final class Rings {
  private static final int SLOTS = 64;

  private Rings() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var ring =
        new Disruptor<>(
            Slot::new,
            SLOTS,
            DaemonThreadFactory.INSTANCE,
            ProducerType.MULTI,
            new BlockingWaitStrategy());
    var total = new Total(Workers.COUNT * steps);
    EventHandler<Slot> doubler = (slot, sequence, last) -> slot.twice = 2 * slot.value;
    EventHandler<Slot> negator = (slot, sequence, last) -> slot.negated = -slot.value;
    ring.handleEventsWith(doubler, negator).then(total);
    ring.start();
    long sent =
        Workers.sum(
            worker -> {
              for (int step = 0; step < steps; step++) {
                ring.publishEvent((slot, sequence) -> slot.value = worker);
              }
              return (long) worker * steps;
            });
    Workers.expect("total", sent, total.result.get());
    ring.shutdown();
    System.out.println("done");
  }

  private static final class Slot {
    private int value;
    private int twice;
    private int negated;
  }

  private static final class Total implements EventHandler<Slot> {
    private final CompletableFuture<Long> result = new CompletableFuture<>();
    private final int count;
    private long sum;

    Total(int count) {
      this.count = count;
    }

    @Override
    public void onEvent(Slot slot, long sequence, boolean last) {
      sum += slot.twice + slot.negated;
      if (sequence == count - 1) {
        result.complete(sum);
      }
    }
  }
}
