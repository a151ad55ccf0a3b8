package bench;

import akka.actor.ActorRef;
import akka.actor.ActorSystem;
import akka.actor.Props;
import akka.actor.UntypedAbstractActor;
import com.typesafe.config.ConfigFactory;
import java.util.concurrent.CompletableFuture;

/**
 * An unbalanced tree of Akka actors. Each node asks the root whether it may have children, and gets
 * two normal tasks and an urgent one from its parent. The size is the number of nodes.
 */
record Actors(int nodes) implements Workload {
  private static final int CHILDREN = 10;
  private static final int TASKS = 3;
  private static final String CONFIG =
      """
      akka.loglevel = WARNING
      akka.actor.default-dispatcher.fork-join-executor.parallelism-min = 64
      """;

  private record Ask(int node) {}

  private record Grant(int firstChild) {}

  private record Task(boolean urgent, int seed) {}

  private record Done(long sum) {}

  @Override
  public void round() {
    ActorSystem system = ActorSystem.create("tree", ConfigFactory.parseString(CONFIG));
    var result = new CompletableFuture<Long>();
    system.actorOf(Props.create(Root.class, () -> new Root(nodes, result)));
    long sum = result.join();
    system.terminate();
    system.getWhenTerminated().toCompletableFuture().join();
    long expected = 0;
    for (int seed = 0; seed < nodes / CHILDREN * CHILDREN * TASKS; seed++) {
      expected += work(seed);
    }
    Workload.check(sum == expected, "each task ran once");
  }

  private static int work(int seed) {
    int state = seed + 1;
    for (int i = 0; i < 32; i++) {
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
    }
    return state;
  }

  static final class Root extends UntypedAbstractActor {
    private final int limit;
    private final CompletableFuture<Long> result;
    private int created;
    private int asked;
    private int done;
    private long sum;

    Root(int limit, CompletableFuture<Long> result) {
      this.limit = limit;
      this.result = result;
    }

    @Override
    public void preStart() {
      grant(Node.create(this, getSelf(), -1));
    }

    @Override
    public void onReceive(Object message) {
      if (message instanceof Ask ask) {
        // The last one to ask is never refused, or the tree could die out.
        boolean chosen = ++asked == created || work(ask.node()) % 3 == 0;
        if (chosen && created + CHILDREN <= limit) {
          grant(getSender());
        }
      } else if (message instanceof Done node) {
        sum += node.sum();
        if (++done == created) {
          result.complete(sum);
        }
      }
    }

    private void grant(ActorRef node) {
      node.tell(new Grant(created), getSelf());
      created += CHILDREN;
    }
  }

  static final class Node extends UntypedAbstractActor {
    private final ActorRef root;
    private final int id;
    private int ran;
    private long sum;

    private Node(ActorRef root, int id) {
      this.root = root;
      this.id = id;
    }

    static ActorRef create(UntypedAbstractActor parent, ActorRef root, int id) {
      return parent.getContext().actorOf(Props.create(Node.class, () -> new Node(root, id)));
    }

    @Override
    public void onReceive(Object message) {
      if (message instanceof Grant grant) {
        for (int each = grant.firstChild(); each < grant.firstChild() + CHILDREN; each++) {
          ActorRef child = create(this, root, each);
          submitNormal(child, each * TASKS);
          submitUrgent(child, each * TASKS + 1);
          submitNormal(child, each * TASKS + 2);
        }
      } else if (message instanceof Task task) {
        sum += task.urgent() ? runUrgent(task) : runNormal(task);
        if (++ran == 1) {
          root.tell(new Ask(id), getSelf());
        } else if (ran == TASKS) {
          root.tell(new Done(sum), getSelf());
        }
      }
    }

    private void submitNormal(ActorRef child, int seed) {
      child.tell(new Task(false, seed), getSelf());
    }

    private void submitUrgent(ActorRef child, int seed) {
      child.tell(new Task(true, seed), getSelf());
    }

    private int runNormal(Task task) {
      return work(task.seed());
    }

    private int runUrgent(Task task) {
      return work(task.seed());
    }
  }
}
