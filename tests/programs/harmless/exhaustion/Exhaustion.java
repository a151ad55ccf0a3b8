import java.util.concurrent.atomic.AtomicLong;
import subject.Subject;

/** Threads share a lock while they run out of stack, and then out of heap. */
public final class Exhaustion {
  private static final Object LOCK = new Object();
  private static final AtomicLong COUNTER = new AtomicLong();
  private static volatile Object published;
  private static Object[] ballast;

  public static void main(String[] args) throws InterruptedException {
    Subject.exercise("before");
    onTwoThreads(Exhaustion::overflow);
    Subject.exercise("after overflows");
    starve();
    onTwoThreads(() -> work(new Object()));
    Subject.exercise("after a full heap");
  }

  static void locked(Object lock, Object detail) {}

  private static void onTwoThreads(Runnable work) throws InterruptedException {
    Runnable checked =
        () -> {
          work.run();
          if (Thread.holdsLock(LOCK)) {
            Runtime.getRuntime().halt(3);
          }
        };
    Thread one = new Thread(null, checked, "one", 1 << 18);
    Thread two = new Thread(null, checked, "two", 1 << 18);
    one.start();
    two.start();
    one.join();
    two.join();
  }

  private static void overflow() {
    for (int i = 0; i < 10; i++) {
      descend(new int[] {60});
    }
  }

  /** Works in each of the deepest frames, so that the stack ends at each point of the probes. */
  private static void descend(int[] framesLeft) {
    try {
      descend(framesLeft);
    } catch (StackOverflowError e) {
      framesLeft[0] = 60;
    }
    if (framesLeft[0]-- > 0) {
      try {
        work(new Object());
      } catch (StackOverflowError e) {
        return;
      }
    }
  }

  private static void starve() {
    Object[] fresh = {new Object(), new Object(), new Object()};
    for (int size = 1 << 16; size > 0; size >>= 4) {
      try {
        while (true) {
          Object[] more = new Object[size];
          more[0] = ballast;
          ballast = more;
        }
      } catch (OutOfMemoryError e) {
        continue;
      }
    }
    for (Object each : fresh) {
      work(each);
    }
    ballast = null;
  }

  private static void work(Object fresh) {
    synchronized (LOCK) {
      locked(LOCK, fresh);
      synchronized (fresh) {
        published = fresh;
      }
    }
    COUNTER.addAndGet(published == fresh ? 1 : 2);
  }
}
