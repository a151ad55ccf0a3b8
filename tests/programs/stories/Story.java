import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** The objects that a generated story uses, and the turns that pace it without ordering it. */
abstract class Story {
  static final int THREADS = 3;

  final Node[] parents = nodes(2);
  final Node[] children = nodes(6);
  final Object[] locks = {new Object(), new Object()};

  private final AtomicInteger turn = new AtomicInteger();

  /** Its methods are the events of the specs beside this file. */
  static final class Node {
    void make(Node child) {}

    void update() {}

    void check() {}

    void step() {}
  }

  /** Takes the steps of one thread. */
  abstract void play(int thread);

  final void perform() throws InterruptedException {
    Thread[] threads = new Thread[THREADS];
    for (int i = 0; i < THREADS; i++) {
      int thread = i;
      threads[i] = new Thread(() -> play(thread), "player-" + i);
      threads[i].start();
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }

  final void await(int expected) {
    while (turn.getOpaque() != expected) {
      LockSupport.parkNanos(20_000);
    }
  }

  final void pass(int done) {
    turn.setOpaque(done + 1);
  }

  final void sync(int lock) {
    synchronized (locks[lock]) {
      Thread.onSpinWait();
    }
  }

  private static Node[] nodes(int count) {
    Node[] nodes = new Node[count];
    for (int i = 0; i < count; i++) {
      nodes[i] = new Node();
    }
    return nodes;
  }
}
