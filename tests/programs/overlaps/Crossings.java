import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;

/**
 * Two threads each fill a list, meet at a fresh synchronizer at the same moment, and read the
 * other's list if the meeting has ordered them.
 */
public final class Crossings {
  private static final int ROUNDS = 3000;

  private Crossings() {}

  private interface Meeting<T> {
    /** Returns whether the other side's arrival is known to come first. */
    boolean attend(T place, int side) throws InterruptedException;
  }

  public static void main(String[] args) throws InterruptedException {
    cross(() -> new CountDownLatch(2), Crossings::latch);
    cross(() -> new Semaphore(0), Crossings::permits);
    cross(() -> new Phaser(2), (phaser, side) -> phaser.arriveAndAwaitAdvance() > 0);
    cross(AtomicInteger::new, (count, side) -> count.incrementAndGet() == 2);
    cross(AtomicInteger::new, (flag, side) -> !flag.compareAndSet(0, 1));
    cross(AtomicReference<Integer>::new, (slot, side) -> slot.getAndSet(side) != null);
    cross(AtomicInteger::new, Crossings::writes);
    cross(AtomicInteger::new, Crossings::blink);
    cross(Shelf::new, Crossings::readLock);
  }

  private static boolean latch(CountDownLatch latch, int side) throws InterruptedException {
    latch.countDown();
    latch.await();
    return true;
  }

  private static boolean permits(Semaphore permits, int side) {
    permits.release();
    return permits.tryAcquire(2);
  }

  private static boolean writes(AtomicInteger last, int side) {
    last.set(side + 1);
    return last.get() != side + 1;
  }

  /** The value that makes a comparison fail is gone again at once. */
  private static boolean blink(AtomicInteger light, int side) {
    if (side == 0) {
      light.set(1);
      light.set(0);
      return false;
    }
    return !light.compareAndSet(0, 0);
  }

  private record Shelf(ReentrantReadWriteLock lock, AtomicIntegerArray left) {
    Shelf() {
      this(new ReentrantReadWriteLock(), new AtomicIntegerArray(2));
    }
  }

  private static boolean readLock(Shelf shelf, int side) {
    shelf.lock.readLock().lock();
    shelf.left.setOpaque(side, 1);
    shelf.lock.readLock().unlock();
    shelf.lock.writeLock().lock();
    boolean followed = shelf.left.getOpaque(1 - side) == 1;
    shelf.lock.writeLock().unlock();
    return followed;
  }

  private record Round<T>(T place, List<List<Integer>> lists) {}

  private static <T> void cross(Supplier<T> places, Meeting<T> meeting)
      throws InterruptedException {
    List<Round<T>> rounds = new ArrayList<>();
    for (int i = 0; i < ROUNDS; i++) {
      rounds.add(new Round<>(places.get(), List.of(new ArrayList<>(), new ArrayList<>())));
    }
    AtomicIntegerArray reached = new AtomicIntegerArray(2);
    Thread other = new Thread(() -> attendAll(rounds, meeting, reached, 1));
    other.start();
    attendAll(rounds, meeting, reached, 0);
    other.join();
  }

  private static <T> void attendAll(
      List<Round<T>> rounds, Meeting<T> meeting, AtomicIntegerArray reached, int side) {
    for (int i = 0; i < ROUNDS; i++) {
      Round<T> round = rounds.get(i);
      reached.setOpaque(side, i + 1);
      while (reached.getOpaque(1 - side) <= i) {
        Thread.yield();
      }
      round.lists.get(side).add(i);
      try {
        if (meeting.attend(round.place, side) && round.lists.get(1 - side).isEmpty()) {
          Runtime.getRuntime().halt(3);
        }
      } catch (InterruptedException e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
