package bench;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

/** Programs whose findings do not depend on the schedule, to test the baselines with. */
final class Planted {
  private static volatile boolean published;

  private Planted() {}

  /** Uses that only a volatile field, an atomic, a monitor or a lock orders. */
  static void ordered() throws InterruptedException {
    Resource byField = new Resource();
    handOver(byField, () -> published = true, () -> published);
    Resource byAtomic = new Resource();
    AtomicInteger atomic = new AtomicInteger();
    handOver(byAtomic, atomic::incrementAndGet, () -> atomic.compareAndSet(1, 2));

    Resource byMonitor = new Resource();
    Runnable inMonitor =
        () -> {
          synchronized (byMonitor) {
            byMonitor.use();
          }
        };
    inTurn(inMonitor, inMonitor);
    Resource byLock = new Resource();
    Lock lock = new ReentrantLock();
    Runnable underLock =
        () -> {
          lock.lock();
          byLock.use();
          lock.unlock();
        };
    inTurn(underLock, underLock);
  }

  /** One use after another, with no order between them. */
  static void unordered() throws InterruptedException {
    Resource resource = new Resource();
    inTurn(resource::use, resource::use);
  }

  /** One use inside another, on another thread. */
  static void overlapping() {
    Resource resource = new Resource();
    resource.use(
        () -> {
          Thread other = new Thread(resource::use);
          other.start();
          while (other.isAlive()) {
            Thread.yield();
          }
        });
  }

  private static void handOver(Resource resource, Runnable send, BooleanSupplier receive)
      throws InterruptedException {
    inTurn(
        () -> {
          resource.use();
          send.run();
        },
        () -> {
          if (receive.getAsBoolean()) {
            resource.use();
          }
        });
    Workload.check(resource.uses == 2, "the resource was handed over");
  }

  /** The second job follows the first in time. An opaque flag orders nothing. */
  static void inTurn(Runnable first, Runnable second) throws InterruptedException {
    AtomicInteger turn = new AtomicInteger();
    Thread other =
        new Thread(
            () -> {
              while (turn.getOpaque() == 0) {
                Thread.yield();
              }
              second.run();
            });
    other.start();
    first.run();
    turn.setOpaque(1);
    other.join();
  }
}
