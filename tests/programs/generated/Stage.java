import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.concurrent.locks.StampedLock;

/** The objects that a generated script uses, and the turns that pace it without ordering it. */
abstract class Stage {
  static final AtomicIntegerFieldUpdater<Cell> UPDATER =
      AtomicIntegerFieldUpdater.newUpdater(Cell.class, "value");
  static final VarHandle VALUE = valueHandle();

  final Cell[] cells = {new Cell(), new Cell()};
  final Lock[] locks = {new ReentrantLock(), new ReentrantLock(true)};
  final ReadWriteLock[] readWriteLocks = {
    new ReentrantReadWriteLock(), new StampedLock().asReadWriteLock()
  };
  final AtomicIntegerArray atomics = new AtomicIntegerArray(2);
  final Semaphore semaphore = new Semaphore(0);
  final List<Object> list = Collections.synchronizedList(new ArrayList<>());
  final List<CompletableFuture<Object>> futures = new ArrayList<>();
  final CountDownLatch[] latches;
  final Queue<Object> queue;
  final Map<Integer, Object> map;
  final Thread[] threads;

  /** False in the rehearsal, which runs the JDK's static initializers: they are real edges. */
  boolean live;

  private final AtomicInteger turn = new AtomicInteger();
  private final int turns;

  static final class Cell {
    volatile int value;

    synchronized void enter() {}

    void enterAndFail() {
      try {
        synchronized (this) {
          throw new IllegalStateException();
        }
      } catch (IllegalStateException expected) {
        /* The exit by exception is the point. */
      }
    }
  }

  Stage(long seed, int threadCount, int turns) {
    this.turns = turns;
    threads = new Thread[threadCount];
    latches = new CountDownLatch[turns];
    for (int i = 0; i < turns; i++) {
      latches[i] = new CountDownLatch(2);
      futures.add(new CompletableFuture<>());
    }
    queue =
        switch ((int) (seed % 4)) {
          case 0 -> new ConcurrentLinkedQueue<>();
          case 1 -> new LinkedBlockingQueue<>();
          case 2 -> new ArrayBlockingQueue<>(turns);
          default -> new LinkedTransferQueue<>();
        };
    map = seed % 3 == 0 ? new ConcurrentSkipListMap<>() : new ConcurrentHashMap<>(2);
  }

  /** Takes the steps of one thread. */
  abstract void play(int thread) throws Exception;

  final void perform(boolean live) throws Exception {
    this.live = live;
    for (int i = 0; i < threads.length; i++) {
      int thread = i;
      threads[i] =
          factory(i % 3 == 2)
              .newThread(
                  () -> {
                    try {
                      play(thread);
                    } catch (Throwable failure) {
                      failure.printStackTrace();
                      Runtime.getRuntime().halt(3);
                    }
                  });
    }
    threads[0].start();
    await(turns);
    for (Thread thread : threads) {
      thread.join();
    }
  }

  final void await(int wanted) {
    while (turn.getOpaque() != wanted) {
      LockSupport.parkNanos(50_000);
    }
  }

  final void pass(int taken) {
    turn.setOpaque(taken + 1);
  }

  final void pollEnd(int thread) {
    while (threads[thread].isAlive()) {
      LockSupport.parkNanos(50_000);
    }
  }

  static void sleepUntilInterrupted() {
    try {
      Thread.sleep(60_000);
    } catch (InterruptedException expected) {
      return;
    }
    throw new AssertionError("no interrupt");
  }

  static void check(boolean condition) {
    if (!condition) {
      throw new AssertionError("the model is wrong about an object's state");
    }
  }

  static void earlier(int pair) {}

  static void later(int pair) {}

  private static ThreadFactory factory(boolean preferVirtual) throws ReflectiveOperationException {
    if (!preferVirtual || Runtime.version().feature() < 21) {
      return Thread::new;
    }
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    return (ThreadFactory)
        Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
  }

  private static VarHandle valueHandle() {
    try {
      return MethodHandles.lookup().findVarHandle(Cell.class, "value", int.class);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }
}
