package bench.probes;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * One probe to a benchmark, as the agent rewrites it. A release that follows no new event can go
 * unlogged, so the locks are also measured around an event. All threads share this object.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class Probes {
  private static final String KEY = "key";

  private final Object monitor = new Object();
  private final Lock lock = new ReentrantLock();
  private final AtomicLong atomic = new AtomicLong();
  private final Map<String, Object> map = new ConcurrentHashMap<>();
  private volatile int field;

  /** What {@code specs/probes.toml} watches. Each thread has its own. */
  @State(Scope.Thread)
  public static class Subject {
    int uses;

    /** For JMH. */
    public Subject() {}

    /** A thread with no event would have nothing to release. */
    @Setup(Level.Iteration)
    public void begin() {
      use();
    }

    int use() {
      return ++uses;
    }
  }

  private static final class Initialized {
    static int value = Integer.parseInt("1");
  }

  /** For JMH. */
  public Probes() {}

  /** A variable that was never written would have nothing to acquire. */
  @Setup
  public void write() {
    new Subject().use();
    field = 1;
    map.put(KEY, KEY);
  }

  /** JMH's own loop, which reads a volatile field, and so is probed too. */
  @Benchmark
  public void empty(Subject subject) {}

  @Benchmark
  public void emptyJniCall(Subject subject) {
    Jni.empty();
  }

  @Benchmark
  public int monitor(Subject subject) {
    synchronized (monitor) {
      return ++subject.uses;
    }
  }

  @Benchmark
  public int monitorAroundEvent(Subject subject) {
    synchronized (monitor) {
      return subject.use();
    }
  }

  @Benchmark
  public int lock(Subject subject) {
    lock.lock();
    try {
      return ++subject.uses;
    } finally {
      lock.unlock();
    }
  }

  @Benchmark
  public int lockAroundEvent(Subject subject) {
    lock.lock();
    try {
      return subject.use();
    } finally {
      lock.unlock();
    }
  }

  @Benchmark
  public int volatileRead(Subject subject) {
    return field;
  }

  @Benchmark
  public void volatileWrite(Subject subject) {
    field = ++subject.uses;
  }

  @Benchmark
  public boolean compareAndSet(Subject subject) {
    long seen = atomic.getPlain();
    return atomic.compareAndSet(seen, seen + 1);
  }

  @Benchmark
  public Object mapGet(Subject subject) {
    return map.get(KEY);
  }

  @Benchmark
  public Object mapPut(Subject subject) {
    return map.put(KEY, subject);
  }

  @Benchmark
  public int classInitCheck(Subject subject) {
    return Initialized.value;
  }

  @Benchmark
  public int eventOnKnownObject(Subject subject) {
    return subject.use();
  }

  @Benchmark
  public Object eventOnFreshObject(Subject subject) {
    Subject fresh = new Subject();
    fresh.use();
    return fresh;
  }
}
