import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Producers and consumers of a bounded buffer.
 *
 * <p>Arguments: {@code [correct|faulty] [pairs of threads] [items of each]}. The paper's size is
 * {@code 14 2000}. A faulty consumer now and then empties its slot after it has let go of the lock.
 */
public final class ProducerConsumer {
  private final Lock lock = new ReentrantLock();
  private final Condition notFull = lock.newCondition();
  private final Condition notEmpty = lock.newCondition();
  private final int[] slots = new int[64];
  private int head;
  private int count;

  private ProducerConsumer() {}

  private void store(int slot, int item) {
    slots[slot] = item;
  }

  private int remove(int slot) {
    int item = slots[slot];
    slots[slot] = 0;
    return item;
  }

  private void put(int item) {
    lock.lock();
    try {
      while (count == slots.length) {
        notFull.awaitUninterruptibly();
      }
      store((head + count++) % slots.length, item);
      notEmpty.signal();
    } finally {
      lock.unlock();
    }
  }

  private int take(boolean hasty) {
    int slot;
    lock.lock();
    try {
      while (count == 0) {
        notEmpty.awaitUninterruptibly();
      }
      slot = head;
      head = (head + 1) % slots.length;
      count--;
      notFull.signal();
      if (!hasty) {
        return remove(slot);
      }
    } finally {
      lock.unlock();
    }
    return remove(slot);
  }

  private void produce(int items) {
    for (int i = 0; i < items; i++) {
      put(1);
    }
  }

  private long consume(int items, boolean faulty) {
    long sum = 0;
    for (int left = items - 1; left >= 0; left--) {
      sum += take(faulty && left % 8 == 0);
    }
    return sum;
  }

  public static void main(String[] args) throws InterruptedException {
    boolean faulty = args.length > 0 && args[0].equals("faulty");
    int pairs = args.length > 1 ? Integer.parseInt(args[1]) : 3;
    int items = args.length > 2 ? Integer.parseInt(args[2]) : 100;
    ProducerConsumer buffer = new ProducerConsumer();
    long[] sums = new long[pairs];
    List<Thread> threads = new ArrayList<>();
    for (int i = 0; i < pairs; i++) {
      int me = i;
      threads.add(new Thread(() -> buffer.produce(items), "producer-" + i));
      threads.add(new Thread(() -> sums[me] = buffer.consume(items, faulty), "consumer-" + i));
    }
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
    long consumed = 0;
    for (long sum : sums) {
      consumed += sum;
    }
    System.out.println("consumed: " + consumed);
  }
}
