package pekko;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;

import java.time.Duration;
import kit.Body;
import kit.Dispatch;
import kit.Gate;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.Terminated;
import org.apache.pekko.pattern.Patterns;

/** Messages between Pekko actors, and their creation. */
final class PekkoActors {
  private PekkoActors() {}

  private static final String PING = "ping";

  private record Request(Runnable task) {}

  static final class Runner extends AbstractActor {
    private final Runnable onPing;

    Runner(Runnable onPing) {
      this.onPing = onPing;
    }

    @Override
    public Receive createReceive() {
      return receiveBuilder()
          .match(Runnable.class, Runnable::run)
          .matchEquals(PING, ping -> onPing.run())
          .match(
              Request.class,
              request -> {
                request.task.run();
                getSender().tell("done", getSelf());
              })
          .build();
    }
  }

  /** Fires {@code b()} once it hears that the other actor has stopped. */
  static final class Watcher extends AbstractActor {
    private final Gate done;

    Watcher(ActorRef watched, Gate done) {
      this.done = done;
      getContext().watch(watched);
    }

    @Override
    public Receive createReceive() {
      return receiveBuilder()
          .match(
              Terminated.class,
              message -> {
                b();
                done.open();
              })
          .build();
    }
  }

  static void cases() {
    ActorSystem system = ActorSystem.create();
    Dispatch.of("Pekko", () -> runner(system, () -> {}), system::stop)
        .send("tell", (actor, task) -> actor.tell(task, ActorRef.noSender()))
        .send(
            "tell through another actor",
            (actor, task) ->
                runner(system, () -> {})
                    .tell(
                        (Runnable) () -> actor.tell(task, ActorRef.noSender()),
                        ActorRef.noSender()))
        .send(
            "the scheduler",
            (actor, task) ->
                system
                    .scheduler()
                    .scheduleOnce(
                        Duration.ofMillis(1),
                        actor,
                        task,
                        system.dispatcher(),
                        ActorRef.noSender()))
        .send(
            "actorOf",
            (actor, task) ->
                system.actorOf(
                    Props.create(
                        Runner.class,
                        () -> {
                          task.run();
                          return new Runner(() -> {});
                        })))
        .await(
            "ask",
            (actor, task) ->
                Patterns.ask(actor, new Request(task), Duration.ofMinutes(1)).toCompletableFuture()
                    ::join);
    ordered(
        "Pekko, each message of an actor to its next",
        () -> {
          ActorRef actor = runner(system, () -> {});
          for (int i = 0; i < 30; i++) {
            Gate done = new Gate();
            actor.tell(
                (Runnable)
                    () -> {
                      a();
                      b();
                      done.open();
                    },
                ActorRef.noSender());
            done.pass();
          }
        });
    ordered(
        "Pekko, one message object from two senders",
        () -> {
          Gate done = new Gate();
          int[] pings = {0};
          ActorRef actor =
              runner(
                  system,
                  () -> {
                    if (++pings[0] == 2) {
                      b();
                      done.open();
                    }
                  });
          Body sender =
              () -> {
                a();
                actor.tell(PING, ActorRef.noSender());
              };
          inTurn(sender, sender);
          done.pass();
        });
    ordered(
        "Pekko, an actor to one that watches it after it has stopped",
        () -> {
          Gate stopped = new Gate();
          Gate done = new Gate();
          ActorRef actor = runner(system, () -> a());
          actor.tell(PING, ActorRef.noSender());
          inTurn(
              () -> {
                Patterns.gracefulStop(actor, Duration.ofMinutes(1)).toCompletableFuture().join();
                stopped.open();
              },
              () -> {
                stopped.pass();
                system.actorOf(Props.create(Watcher.class, () -> new Watcher(actor, done)));
              });
          done.pass();
        });
    unordered(
        "Pekko, two actors",
        () -> {
          Gate first = new Gate();
          Gate second = new Gate();
          runner(
                  system,
                  () -> {
                    a();
                    first.open();
                    second.pass();
                  })
              .tell(PING, ActorRef.noSender());
          runner(
                  system,
                  () -> {
                    first.pass();
                    b();
                    second.open();
                  })
              .tell(PING, ActorRef.noSender());
          second.pass();
        });
  }

  private static ActorRef runner(ActorSystem system, Runnable onPing) {
    return system.actorOf(Props.create(Runner.class, () -> new Runner(onPing)));
  }
}
