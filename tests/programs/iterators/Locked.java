import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Threads take turns to change and iterate two lists, each under its own kind of lock. */
public final class Locked {
  private static final int THREADS = 4;
  private static final Object MONITOR = new Object();
  private static final Lock LOCK = new ReentrantLock();
  private static final List<Integer> FIRST = new ArrayList<>(List.of(1));
  private static final List<Integer> SECOND = new ArrayList<>(List.of(1));

  private Locked() {}

  public static void main(String[] args) throws InterruptedException {
    int loops = Integer.parseInt(args[0]) / THREADS / 2;
    for (int i = 0; i < THREADS; i++) {
      boolean changes = i == 0;
      Thread thread = new Thread(() -> work(loops, changes));
      thread.start();
      thread.join();
    }
  }

  private static void work(int loops, boolean changes) {
    for (int i = 0; i < loops; i++) {
      synchronized (MONITOR) {
        use(FIRST, changes);
      }
      LOCK.lock();
      try {
        use(SECOND, changes);
      } finally {
        LOCK.unlock();
      }
    }
  }

  private static void use(List<Integer> list, boolean changes) {
    if (changes) {
      list.add(list.remove(0));
    }
    for (int each : list) {
      Integer.signum(each);
    }
  }
}
