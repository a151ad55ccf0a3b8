import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;

/** Correct programs that strain the agent. The arguments are the kind of strain and its size. */
public final class Load {
  private Load() {}

  public static void main(String[] args) throws InterruptedException, IOException {
    int size = Integer.parseInt(args[1]);
    switch (args[0]) {
      case "events" -> events(size, 4);
      case "garbage" -> garbage(size);
      case "live" -> live(size);
      case "threads" -> threads(size);
      case "crowd" -> events(size, 200);
      default -> throw new IllegalArgumentException(args[0]);
    }
    System.out.println("done");
    if (args.length > 2) {
      System.in.read();
    }
  }

  /** Makes {@code size} changes to one list, under one lock. */
  private static void events(int size, int count) throws InterruptedException {
    List<String> shared = new ArrayList<>();
    Thread[] threads = new Thread[count];
    for (int i = 0; i < count; i++) {
      threads[i] =
          new Thread(
              () -> {
                for (int n = 0; n < size / count; n++) {
                  synchronized (shared) {
                    shared.clear();
                  }
                }
              });
      threads[i].start();
    }
    for (Thread thread : threads) {
      thread.join();
    }
  }

  /** Hands {@code size} lists to another thread. Ids are used again many times over. */
  private static void garbage(int size) throws InterruptedException {
    BlockingQueue<List<String>> queue = new ArrayBlockingQueue<>(256);
    Thread consumer =
        new Thread(
            () -> {
              try {
                for (int n = 0; n < size; n++) {
                  queue.take().add("taken");
                }
              } catch (InterruptedException e) {
                throw new IllegalStateException(e);
              }
            });
    consumer.start();
    for (int n = 0; n < size; n++) {
      List<String> list = new ArrayList<>();
      list.add("made");
      queue.put(list);
    }
    consumer.join();
  }

  private static void live(int size) {
    List<?>[] kept = new List<?>[size];
    for (int n = 0; n < size; n++) {
      kept[n] = new ArrayList<>();
      kept[n].clear();
    }
    java.lang.ref.Reference.reachabilityFence(kept);
  }

  private static void threads(int size) throws InterruptedException {
    List<String> shared = new ArrayList<>();
    for (int n = 0; n < size; n++) {
      Thread thread = new Thread(shared::clear);
      thread.start();
      thread.join();
    }
  }
}
