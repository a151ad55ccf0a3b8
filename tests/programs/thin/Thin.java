import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Programs whose objects keep their own state. The arguments are the kind and its size. */
public final class Thin {
  private static final Lock LOCK = new ReentrantLock();

  private volatile int version;

  private Thin() {}

  public static void main(String[] args) throws Exception {
    int size = Integer.parseInt(args[1]);
    switch (args[0]) {
      case "alone" -> alone(size);
      case "alive" -> alive(size);
      case "parked" -> parked(size);
      case "full" -> full(size);
      case "laps" -> laps(size);
      case "readers" -> readers(size);
      case "revived" -> revived();
      case "long ago" -> longAgo(size);
      default -> throw new IllegalArgumentException(args[0]);
    }
    long collections = 0;
    for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
      collections += collector.getCollectionCount();
    }
    System.out.println("collections " + collections);
  }

  /** Prints what a thread allocates while it uses objects of its own in every way. */
  private static void alone(int size) {
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long allocated = 0;
    for (int round = 0; round < 2; round++) {
      Own[] all = new Own[size];
      for (int i = 0; i < size; i++) {
        all[i] = new Own();
      }
      allocated = -threads.getCurrentThreadAllocatedBytes();
      for (Own own : all) {
        own.use();
      }
      allocated += threads.getCurrentThreadAllocatedBytes();
    }
    System.out.println("allocated " + allocated);
  }

  private static final class Own {
    final List<String> list = new ArrayList<>(1);
    final Map<String, String> map = new HashMap<>();
    final AtomicLong counter = new AtomicLong();
    final Lock lock = new ReentrantLock();
    final CountDownLatch latch = new CountDownLatch(1);
    volatile boolean done;

    synchronized void use() {
      list.add(map.getOrDefault("key", "none"));
      counter.addAndGet(list.size());
      lock.lock();
      map.clear();
      lock.unlock();
      latch.countDown();
      done = !done;
    }
  }

  private static void alive(int size) throws InterruptedException {
    Map<Integer, List<String>> cache = new ConcurrentHashMap<>(2 * size);
    for (int i = 0; i < size; i++) {
      List<String> tags = new ArrayList<>(1);
      tags.add("tag");
      cache.put(i, tags);
    }
    Thread reader = new Thread(() -> cache.values().forEach(List::size));
    reader.start();
    reader.join();
  }

  private static void parked(int size) throws Exception {
    Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
    var factory = Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    List<String> visits = new ArrayList<>();
    CountDownLatch arrived = new CountDownLatch(size);
    CountDownLatch left = new CountDownLatch(size);
    var pool = Executors.newCachedThreadPool((ThreadFactory) factory);
    for (int i = 0; i < size; i++) {
      pool.submit(
          () -> {
            visit(visits);
            arrived.countDown();
            arrived.await();
            visit(visits);
            left.countDown();
            return null;
          });
    }
    left.await();
    visits.clear();
  }

  private static void visit(List<String> visits) {
    LOCK.lock();
    try {
      visits.add("visit");
    } finally {
      LOCK.unlock();
    }
  }

  /** Leaves too little of the heap for a shadow beside each of its locks. */
  private static void full(int size) {
    List<String> events = List.of(new ArrayList<String>()).get(0);
    Object[] locks = new Object[size];
    for (int i = 0; i < size; i++) {
      locks[i] = new Object();
      synchronized (locks[i]) {
        events.clear();
      }
    }
    long room = Runtime.getRuntime().maxMemory() * 3 / 4 - 20L * size;
    byte[][] pages = new byte[(int) (room / 8192)][];
    for (int i = 0; i < pages.length; i++) {
      pages[i] = new byte[8192];
    }
    synchronized (locks[pages.length % size]) {
      events.clear();
    }
  }

  /** One thread ticks for longer than a stamp can count. Only the last list is raced for. */
  private static void laps(int size) throws InterruptedException {
    Thin published = new Thin();
    List<String> early = new ArrayList<>();
    List<String> busy = new ArrayList<>();
    List<String> late = new ArrayList<>();
    AtomicBoolean done = new AtomicBoolean();
    Thread other =
        new Thread(
            () -> {
              await(done);
              if (published.version > 0) {
                early.clear();
                busy.clear();
                late.clear(); // unordered
              }
            });
    other.start();
    early.clear();
    for (int i = 1; i <= size; i++) {
      busy.clear();
      published.version = i;
    }
    late.clear();
    done.setOpaque(true);
    other.join();
  }

  /** Many threads read one list. A change follows all of them but the first. */
  private static void readers(int size) throws InterruptedException {
    List<String> list = new ArrayList<>();
    Thread[] readers = new Thread[size];
    for (int i = 0; i < size; i++) {
      AtomicBoolean done = new AtomicBoolean();
      readers[i] = new Thread(() -> done.setOpaque(list.isEmpty()));
      readers[i].start();
      await(done);
    }
    for (int i = 1; i < size; i++) {
      readers[i].join();
    }
    list.clear(); // unordered
  }

  /** A thread hands a list over, and then learns so much that its past has to be thinned out. */
  private static void longAgo(int size) throws InterruptedException {
    Thin[] published = new Thin[size];
    List<List<String>> lists = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      published[i] = new Thin();
      lists.add(new ArrayList<>());
    }
    AtomicBoolean done = new AtomicBoolean();
    Thread reader =
        new Thread(
            () -> {
              await(done);
              for (int i = 0; i < size; i++) {
                if (published[i].version > 0) {
                  lists.get(i).clear();
                }
              }
            });
    reader.start();
    for (int i = 0; i < size; i++) {
      Thread helper = new Thread(lists.get(i)::clear);
      helper.start();
      helper.join();
      published[i].version = 1;
    }
    done.setOpaque(true);
    reader.join();
  }

  /** Two unordered releases make a counter fat, and then only a finalizer can reach it. */
  private static void revived() throws InterruptedException {
    CountDownLatch finalized = new CountDownLatch(1);
    writeTogether(new Doomed(finalized));
    while (finalized.getCount() > 0) {
      System.gc();
    }
  }

  private static void writeTogether(Doomed doomed) throws InterruptedException {
    Thread other = new Thread(doomed::write);
    other.start();
    doomed.write();
    other.join();
  }

  private record Doomed(CountDownLatch finalized, AtomicLong counter) {
    Doomed(CountDownLatch finalized) {
      this(finalized, new AtomicLong());
    }

    void write() {
      List.of(new ArrayList<>()).get(0).clear();
      counter.set(1);
    }

    @Override
    @SuppressWarnings({"deprecation", "removal"})
    protected void finalize() {
      write();
      finalized.countDown();
    }
  }

  private static void await(AtomicBoolean done) {
    while (!done.getOpaque()) {
      Thread.yield();
    }
  }
}
