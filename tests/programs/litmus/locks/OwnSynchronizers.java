package locks;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.untilBlocked;
import static kit.Schedule.whileBlocked;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.AbstractQueuedLongSynchronizer;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import kit.HandOff;

/** Synchronizers that users build on the JDK's frameworks. */
@SuppressWarnings("serial")
final class OwnSynchronizers {
  private OwnSynchronizers() {}

  static final class Mutex extends AbstractQueuedSynchronizer {
    @Override
    protected boolean tryAcquire(int unused) {
      return compareAndSetState(0, 1);
    }

    @Override
    protected boolean tryRelease(int unused) {
      setState(0);
      return true;
    }

    @Override
    protected boolean isHeldExclusively() {
      return getState() == 1;
    }

    /** Bypasses the framework's queue, as the tryLock of many locks does. */
    boolean barge() {
      return tryAcquire(1);
    }

    Condition newCondition() {
      return new ConditionObject();
    }
  }

  static final class Latch extends AbstractQueuedSynchronizer {
    @Override
    protected int tryAcquireShared(int unused) {
      return getState() == 1 ? 1 : -1;
    }

    @Override
    protected boolean tryReleaseShared(int unused) {
      setState(1);
      return true;
    }

    void openQuietly() {
      setState(1);
    }

    boolean isOpen() {
      return getState() == 1;
    }
  }

  static final class LongMutex extends AbstractQueuedLongSynchronizer {
    @Override
    protected boolean tryAcquire(long unused) {
      return compareAndSetState(0, 1);
    }

    @Override
    protected boolean tryRelease(long unused) {
      setState(0);
      return true;
    }
  }

  static final class LongLatch extends AbstractQueuedLongSynchronizer {
    @Override
    protected long tryAcquireShared(long unused) {
      return getState() == 1 ? 1 : -1;
    }

    @Override
    protected boolean tryReleaseShared(long unused) {
      setState(1);
      return true;
    }
  }

  static void cases() {
    HandOff.of("own mutex", Mutex::new)
        .release(
            "release",
            x -> {
              x.acquire(1);
              x.release(1);
            })
        .acquire("acquire", x -> x.acquire(1))
        .acquire("acquireInterruptibly", x -> x.acquireInterruptibly(1))
        .acquire("tryAcquireNanos", x -> check(x.tryAcquireNanos(1, Long.MAX_VALUE)))
        .acquire("barge", x -> check(x.barge()));
    HandOff.of("own latch", Latch::new)
        .release("releaseShared", x -> x.releaseShared(1))
        .waiting("acquireShared", x -> x.acquireShared(1))
        .waiting("acquireSharedInterruptibly", x -> x.acquireSharedInterruptibly(1))
        .waiting("tryAcquireSharedNanos", x -> check(x.tryAcquireSharedNanos(1, Long.MAX_VALUE)))
        .acquire("getState", x -> check(x.isOpen()))
        .release("setState", x -> x.openQuietly())
        .releasesNothing("acquireShared", x -> x.acquireShared(1));
    HandOff.of("own long mutex", LongMutex::new)
        .release(
            "release",
            x -> {
              x.acquire(1);
              x.release(1);
            })
        .acquire("acquire", x -> x.acquire(1))
        .acquire("tryAcquireNanos", x -> check(x.tryAcquireNanos(1, Long.MAX_VALUE)));
    HandOff.of("own long latch", LongLatch::new)
        .release("releaseShared", x -> x.releaseShared(1))
        .waiting("acquireShared", x -> x.acquireShared(1));
    ordered(
        "a condition of one's own mutex",
        () -> {
          Mutex mutex = new Mutex();
          Condition signalled = mutex.newCondition();
          whileBlocked(
              () -> {
                mutex.acquire(1);
                signalled.await();
                b();
              },
              () -> {
                mutex.acquire(1);
                signalled.signal();
                a();
                mutex.release(1);
              });
        });
    ordered(
        "park and unpark around a volatile flag",
        () -> {
          AtomicBoolean ready = new AtomicBoolean();
          Thread parked =
              start(
                  () -> {
                    while (!ready.get()) {
                      LockSupport.park();
                    }
                    b();
                  });
          untilBlocked(parked);
          a();
          ready.set(true);
          LockSupport.unpark(parked);
          parked.join();
        });
    unordered(
        "a park that nobody ends",
        () ->
            inTurn(
                () -> {
                  a();
                  LockSupport.parkNanos(1000);
                },
                () -> {
                  LockSupport.parkNanos(1000);
                  b();
                }));
  }
}
