package io.heddle.probe;

import io.heddle.capture.Context;
import io.heddle.capture.Keys;
import io.heddle.capture.Native;
import io.heddle.capture.Strand;
import java.util.concurrent.locks.LockSupport;
import jdk.internal.misc.Unsafe;

/**
 * The lock of a property with {@code atomic = true}. It is let go by a bare store, which no error
 * can cut short, and a virtual thread waits for it unpinned.
 */
public final class Atomically {
  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long OWNER = U.objectFieldOffset(Atomically.class, "owner");
  private static final Atomically[] LOCKS = new Atomically[Native.properties()];

  /** A holder that stays this long is probably waiting for a thread that waits for the lock. */
  private static final long PATIENCE_NANOS = 5_000_000_000L;

  private static final long PAUSE_NANOS = 50_000;
  private static final long LONGEST_PAUSE_NANOS = 20_000_000;
  private static final int SPINS = 64;

  static {
    for (int i = 0; i < LOCKS.length; i++) {
      LOCKS[i] = new Atomically();
    }
  }

  private volatile Strand owner;
  private volatile int turns;
  private volatile boolean abandoned;

  private Atomically() {}

  /** Returns the token for {@link #leave}: null unless this call took the lock. */
  public static Object enter(int property, int site) {
    Atomically lock = LOCKS[property];
    Object token = null;
    try {
      Strand strand = Strand.active();
      if (strand != null && lock.owner != strand && !lock.abandoned) {
        while (token == null && lock.awaitFree(strand)) {
          token = U.compareAndSetReference(lock, OWNER, null, strand) ? lock : null;
        }
        Edges.acquire(token, Keys.DECLARED, site);
      }
    } catch (Throwable e) {
      if (token == null && e instanceof StackOverflowError) {
        // The event must not happen without its lock, and its call had hardly any stack left.
        throw e;
      }
      Context.losses++;
    }
    return token;
  }

  /** An event without its lock is not logged: it would warn of an order that Heddle gave up. */
  public static boolean isHeld(int property) {
    try {
      Atomically lock = LOCKS[property];
      return lock.owner == Strand.current() && !lock.abandoned;
    } catch (Throwable e) {
      Context.losses++;
      return false;
    }
  }

  public static void leave(Object token, int site) {
    if (token instanceof Atomically lock) {
      try {
        Edges.release(lock, Keys.DECLARED, site);
      } catch (Throwable e) {
        Context.losses++;
      }
      lock.turns++;
      lock.owner = null;
    }
  }

  /** Returns false if the lock has been given up, so that the program can go on. */
  private boolean awaitFree(Strand strand) {
    for (int i = 0; i < SPINS && owner != null; i++) {
      Thread.onSpinWait();
    }
    if (owner != null) {
      strand.muted = true;
      try {
        sleepUntilFree();
      } finally {
        strand.muted = false;
      }
    }
    return !abandoned;
  }

  private void sleepUntilFree() {
    int turn = turns;
    long since = System.nanoTime();
    for (long pause = PAUSE_NANOS; owner != null && !abandoned; ) {
      if (turn != turns) {
        turn = turns;
        since = System.nanoTime();
      } else if (System.nanoTime() - since > PATIENCE_NANOS) {
        Context.losses++;
        abandoned = true;
      }
      LockSupport.parkNanos(pause);
      pause = Math.min(pause * 2, LONGEST_PAUSE_NANOS);
    }
    // Parking may have used up a permit that was meant for the program.
    LockSupport.unpark(Thread.currentThread());
  }
}
