import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.use;

import java.util.Collections;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import kit.Body;

/** Scenarios of {@code check-then-act}. */
final class Acts {
  private Acts() {}

  public static void putIfMissing() throws Exception {
    Map<String, Object> map = new ConcurrentHashMap<>();
    twice(
        () -> {
          if (!map.containsKey("key")) { // found
            map.put("key", new Object()); // found
          }
        });
  }

  public static void outcomeInAVariable() throws Exception {
    Map<String, Object> map = new ConcurrentHashMap<>();
    twice(
        () -> {
          boolean absent = !map.containsKey("key"); // found
          if (absent) {
            map.put("key", new Object()); // found
          }
        });
  }

  public static void helperLooksAgain() throws Exception {
    Map<String, Object> map = new ConcurrentHashMap<>();
    twice(
        () -> {
          if (!map.containsKey("key")) {
            synchronized (map) {
              if (!has(map)) {
                map.put("key", new Object());
              }
            }
          }
        });
  }

  public static void behindAClaim() throws Exception {
    AtomicInteger value = new AtomicInteger();
    AtomicBoolean claimed = new AtomicBoolean();
    twice(
        () -> {
          if (value.get() == 0 && claimed.compareAndSet(false, true)) {
            value.set(1);
          }
        });
  }

  public static void demandWithoutBound() throws Exception {
    AtomicLong demand = new AtomicLong(10);
    twice(
        () -> {
          if (demand.get() != Long.MAX_VALUE) {
            demand.addAndGet(-1);
          }
        });
  }

  private static boolean has(Map<String, Object> map) {
    return map.containsKey("key");
  }

  public static void getThenPut() throws Exception {
    Map<String, Integer> map = new ConcurrentSkipListMap<>();
    twice(
        () -> {
          int count = map.getOrDefault("key", 0); // found
          map.put("key", count + 1); // found
        });
  }

  public static void synchronizedMap() throws Exception {
    Map<Integer, Object> map = Collections.synchronizedMap(new HashMap<>());
    twice(
        () -> {
          if (map.get(1000) == null) { // found
            map.put(1000, new Object()); // found
          }
        });
  }

  public static void hashtable() throws Exception {
    Hashtable<String, Integer> table = new Hashtable<>(Map.of("key", 0));
    twice(() -> table.put("key", table.get("key") + 1)); // found
  }

  public static void addIfMissing() throws Exception {
    List<String> list = new CopyOnWriteArrayList<>();
    twice(
        () -> {
          if (!list.contains("item")) { // found
            list.add("item"); // found
          }
        });
  }

  public static void takeIfNotEmpty() throws Exception {
    Queue<String> queue = new ConcurrentLinkedQueue<>(List.of("item"));
    twice(
        () -> {
          if (!queue.isEmpty()) { // found
            queue.remove(); // found
          }
        });
  }

  public static void getThenSet() throws Exception {
    AtomicInteger count = new AtomicInteger();
    twice(() -> count.set(count.get() + 1)); // found
  }

  public static void testThenSet() throws Exception {
    AtomicBoolean started = new AtomicBoolean();
    twice(
        () -> {
          if (!started.get()) { // found
            started.set(true); // found
          }
        });
  }

  public static void elementOfAnAtomicArray() throws Exception {
    AtomicLongArray counts = new AtomicLongArray(2);
    twice(() -> counts.set(1, counts.get(1) + 1)); // found
  }

  public static void atomicUpdateIsLost() throws Exception {
    AtomicLong count = new AtomicLong();
    inTurn(
        () -> count.set(count.get() * 2), // found
        () -> count.incrementAndGet()); // found
  }

  public static void lockOnOneSide() throws Exception {
    Map<String, Integer> map = new ConcurrentHashMap<>(Map.of("key", 0));
    inTurn(
        () -> {
          synchronized (map) {
            map.put("key", map.get("key") + 1); // found
          }
        },
        () -> map.merge("key", 1, Integer::sum)); // found
  }

  public static void singleCalls() throws Exception {
    Map<String, Integer> map = new ConcurrentHashMap<>();
    twice(() -> map.putIfAbsent("a", 1));
    twice(() -> map.computeIfAbsent("b", String::length));
    twice(() -> map.compute("c", (key, old) -> old == null ? 1 : old + 1));
    twice(() -> map.merge("d", 1, Integer::sum));
    twice(() -> map.put("e", 1));
  }

  public static void lookUpBeforePutIfAbsent() throws Exception {
    Map<String, Object> map = new ConcurrentHashMap<>();
    twice(
        () -> {
          if (map.get("key") == null) {
            map.putIfAbsent("key", new Object());
          }
        });
  }

  public static void compareAndSetLoop() throws Exception {
    AtomicInteger count = new AtomicInteger();
    twice(
        () -> {
          int seen;
          do {
            seen = count.get();
          } while (!count.compareAndSet(seen, seen + 1));
        });
  }

  public static void replaceLoop() throws Exception {
    Map<String, Integer> map = new ConcurrentHashMap<>(Map.of("key", 0));
    twice(
        () -> {
          Integer seen;
          do {
            seen = map.get("key");
          } while (!map.replace("key", seen, seen + 1));
        });
  }

  public static void commonMonitor() throws Exception {
    Map<String, Integer> map = Collections.synchronizedMap(new HashMap<>());
    twice(
        () -> {
          synchronized (map) {
            map.put("key", map.getOrDefault("key", 0) + 1);
          }
        });
  }

  public static void commonLock() throws Exception {
    AtomicInteger count = new AtomicInteger();
    Lock lock = new ReentrantLock();
    twice(
        () -> {
          lock.lock();
          count.set(count.get() + 1);
          lock.unlock();
        });
  }

  public static void aKeyEach() throws Exception {
    Map<String, Integer> map = new ConcurrentHashMap<>();
    Function<String, Body> count = key -> () -> map.put(key, map.getOrDefault(key, 0) + 1);
    inTurn(count.apply("one"), count.apply("two"));
  }

  public static void changeThatDoesNotDepend() throws Exception {
    AtomicInteger last = new AtomicInteger();
    twice(
        () -> {
          use(last.get());
          last.set(7);
        });
  }

  public static void oneWriterAndAReader() throws Exception {
    AtomicInteger count = new AtomicInteger();
    inTurn(() -> count.set(count.get() + 1), () -> use(count.get()));
  }

  public static void apartByJoin() throws Exception {
    AtomicInteger count = new AtomicInteger();
    Body add = () -> count.set(count.get() + 1);
    start(add).join();
    start(add).join();
  }

  private static void twice(Body body) throws InterruptedException {
    inTurn(body, body);
  }
}
