package field;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.Props;
import org.apache.pekko.pattern.Patterns;
import org.apache.pekko.routing.RoundRobinPool;

/** The workers ask a pool of actors, and actors of their own that they start and stop. */
public final class Pekko {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private Pekko() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    ActorSystem system = ActorSystem.create();
    system.eventStream().setLogLevel(0);
    Props tally = Props.create(Tally.class, Tally::new);
    ActorRef shared = system.actorOf(new RoundRobinPool(3).props(tally));
    try {
      Workers.sum(
          worker -> {
            for (int step = 0; step < steps; step++) {
              ActorRef own = system.actorOf(tally);
              own.tell(step, ActorRef.noSender());
              Workers.expect("own tally", List.of(step, worker), ask(own, worker));
              Workers.expect("shared tally", true, ask(shared, step).contains(step));
              system.stop(own);
            }
            return steps;
          });
    } finally {
      system.terminate();
    }
    system.getWhenTerminated().toCompletableFuture().get();
    System.out.println("done");
  }

  private static List<?> ask(ActorRef actor, int number)
      throws InterruptedException, ExecutionException {
    return (List<?>) Patterns.ask(actor, number, PATIENCE).toCompletableFuture().get();
  }

  /** Its list moves between the dispatcher's threads: only the mailbox orders them. */
  private static final class Tally extends AbstractActor {
    private final List<Integer> numbers = new ArrayList<>();

    @Override
    public Receive createReceive() {
      return receiveBuilder().match(Integer.class, this::add).build();
    }

    private void add(Integer number) {
      numbers.add(number);
      getSender().tell(new ArrayList<>(numbers), getSelf());
    }
  }
}
