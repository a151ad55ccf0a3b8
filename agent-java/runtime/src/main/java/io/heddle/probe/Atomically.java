package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Keys;
import io.heddle.capture.Native;
import io.heddle.capture.Strand;
import java.util.concurrent.locks.ReentrantLock;

/** The lock of each property with {@code atomic = true}. A virtual thread parks, unpinned. */
public final class Atomically {
  private Atomically() {}

  private static final ReentrantLock[] LOCKS = new ReentrantLock[Native.properties()];

  static {
    for (int i = 0; i < LOCKS.length; i++) {
      LOCKS[i] = new ReentrantLock();
    }
  }

  /** Returns the token for {@link #leave}. */
  public static Object enter(int property, int site) {
    ReentrantLock lock = LOCKS[property];
    try {
      Strand strand = Strand.active();
      if (strand == null) {
        return null;
      }
      strand.internal = System.identityHashCode(lock);
      lock.lock();
    } catch (Throwable e) {
      Context.losses++;
      return null;
    }
    Edges.acquire(lock, Keys.DECLARED, site);
    return lock;
  }

  public static void leave(Object token, int site) {
    if (token instanceof ReentrantLock lock && lock.isHeldByCurrentThread()) {
      Edges.release(lock, Keys.DECLARED, site);
      Edges.internal(lock);
      lock.unlock();
    }
  }
}
