import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.use;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import kit.Body;
import kit.Gate;

/** Scenarios of {@code predict}. Every one of them is ordered in the run. */
final class Accidents {
  private Accidents() {}

  static final class Box {
    int value;
    private int sent;
    private int received;
    private boolean full;
    volatile boolean ready;
  }

  public static void println() throws Exception {
    Box box = new Box();
    inTurn(
        () -> {
          box.value = 1; // found
          System.out.println("written");
        },
        () -> {
          System.out.println("reading");
          use(box.value); // found
        });
  }

  public static void printlnBetweenCalls() throws Exception {
    List<String> list = new ArrayList<>();
    inTurn(
        () -> {
          list.add("first"); // found
          System.out.println("added");
        },
        () -> {
          System.out.println("adding");
          list.add("second"); // found
        });
  }

  public static void logging() throws Exception {
    Box box = new Box();
    Logger logger = Logger.getAnonymousLogger();
    logger.setUseParentHandlers(false);
    logger.addHandler(new StreamHandler(new ByteArrayOutputStream(), new SimpleFormatter()));
    inTurn(
        () -> {
          box.value = 1; // found
          logger.info("written");
        },
        () -> {
          logger.info("reading");
          use(box.value); // found
        });
  }

  public static void discardedUpdate() throws Exception {
    Box box = new Box();
    AtomicLong calls = new AtomicLong();
    inTurn(
        () -> {
          box.value = 1; // found
          calls.incrementAndGet();
        },
        () -> {
          calls.incrementAndGet();
          use(box.value); // found
        });
  }

  public static void noCommonData() throws Exception {
    Box box = new Box();
    inTurn(
        () -> {
          box.value = 1; // found
          synchronized (box) {
            box.sent++;
          }
        },
        () -> {
          synchronized (box) {
            box.received++;
          }
          use(box.value); // found
        });
  }

  /** One of two workers is kept busy, so the other runs both tasks. */
  public static void reusedWorker() throws Exception {
    Box box = new Box();
    ExecutorService pool = Executors.newFixedThreadPool(2);
    Gate written = new Gate();
    Gate done = new Gate();
    pool.execute(done::pass);
    pool.execute(
        () -> {
          box.value = 1; // found
          written.open();
        });
    written.pass();
    pool.execute(
        () -> {
          use(box.value); // found
          done.open();
        });
    done.pass();
    finish(pool);
  }

  public static void onlyWorker() throws Exception {
    Box box = new Box();
    ExecutorService pool = Executors.newSingleThreadExecutor();
    pool.execute(() -> box.value = 1);
    pool.execute(() -> use(box.value));
    finish(pool);
  }

  public static void awaitedTask() throws Exception {
    Box box = new Box();
    ExecutorService pool = Executors.newFixedThreadPool(2);
    Gate done = new Gate();
    pool.execute(done::pass);
    pool.submit(() -> box.value = 1).get();
    pool.submit(() -> use(box.value)).get();
    done.open();
    finish(pool);
  }

  public static void flagUnderAMonitor() throws Exception {
    Box box = new Box();
    inTurn(
        () -> {
          box.value = 1;
          synchronized (box) {
            box.full = true;
          }
        },
        () -> {
          boolean full;
          synchronized (box) {
            full = box.full;
          }
          check(full && box.value == 1);
        });
  }

  public static void dataUnderALock() throws Exception {
    Box box = new Box();
    Lock lock = new ReentrantLock();
    Body add =
        () -> {
          lock.lock();
          try {
            box.value++;
          } finally {
            lock.unlock();
          }
        };
    inTurn(add, add);
  }

  public static void dataUnderAMonitor() throws Exception {
    List<String> list = new ArrayList<>();
    Body add =
        () -> {
          synchronized (list) {
            list.add("item");
          }
        };
    inTurn(add, add);
  }

  public static void lastOneOut() throws Exception {
    Box box = new Box();
    AtomicInteger users = new AtomicInteger(2);
    inTurn(
        () -> {
          box.value = 1;
          users.decrementAndGet();
        },
        () -> check(users.decrementAndGet() == 0 && box.value == 1));
  }

  public static void flagBesidePrintln() throws Exception {
    Box box = new Box();
    inTurn(
        () -> {
          box.value = 1;
          box.ready = true;
          System.out.println("written");
        },
        () -> {
          System.out.println("reading");
          check(box.ready && box.value == 1);
        });
  }

  public static void queue() throws Exception {
    BlockingQueue<Box> queue = new LinkedBlockingQueue<>();
    inTurn(
        () -> {
          Box box = new Box();
          box.value = 1;
          queue.add(box);
        },
        () -> check(queue.take().value == 1));
  }

  public static void latch() throws Exception {
    Box box = new Box();
    CountDownLatch written = new CountDownLatch(1);
    inTurn(
        () -> {
          box.value = 1;
          written.countDown();
        },
        () -> {
          written.await();
          use(box.value);
        });
  }

  private static void finish(ExecutorService pool) throws InterruptedException {
    pool.shutdown();
    check(pool.awaitTermination(1, TimeUnit.MINUTES));
  }
}
