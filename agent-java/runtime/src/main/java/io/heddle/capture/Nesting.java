package io.heddle.capture;

import java.lang.ref.Reference;

/**
 * The locks that one thread holds, for {@code deadlock}. A class's initialization counts as one.
 *
 * <p>A request is logged, after all that is held, unless the thread holds nothing or has logged the
 * same one since it last signalled another thread.
 */
public final class Nesting {
  // The events of the property. One more than each of the first three is for a shared lock.
  private static final int HOLD = 0;
  private static final int REQUEST = 2;
  private static final int BLOCK = 4;
  private static final int GO_ON = 6;
  private static final int INITIALIZED = 7;

  private static final int MOST = 64;
  private static final int ASKED = 64;
  private static final int MADE = 8;

  /** The line of the program that is calling a {@code Lock}, or 0. */
  public int caller;

  private final Strand strand;

  private Hold[] held = new Hold[4];
  private int size;

  /** Hashes of requests, mixed with {@link #signals}. */
  private long[] asked;

  private int signals;

  /** The {@code Lock} that the thread is asking for. */
  private final Hold wanted = new Hold();

  /** A monitor or an initializer, for which it may wait on its way to that {@code Lock}. */
  private final Hold awaited = new Hold();

  /** The one of these that it has said that it is blocked on. */
  private Hold blocked;

  /** Locks made within the outer {@link #madeWithin} sections, that nobody else can have yet. */
  private Object[] made;

  private int madeCount;
  private int madeWithin;

  static final class Hold {
    /** For a class's initialization, its {@link ClassInfo}. */
    Object lock;

    /** The object whose class names it. */
    Object view;

    int site;
    boolean shared;

    // Null and 0 until it is logged.
    Shadow shadow;
    int name;

    /** In a list of what an initializer needs. */
    Hold next;

    Hold set(Object lock, Object view, boolean shared, int site) {
      this.lock = lock;
      this.view = view;
      this.shared = shared;
      this.site = site & (1 << Layout.SITE_BITS) - 1;
      shadow = null;
      name = 0;
      return this;
    }
  }

  Nesting(Strand strand) {
    this.strand = strand;
  }

  /** The thread has the lock. Unless it only {@code tried}, it would have waited for it. */
  public void took(Object lock, Object view, boolean shared, boolean tried, int site) {
    if (size == MOST) {
      return;
    }
    Hold hold = next().set(lock, view, shared, site);
    int outer = indexOf(lock);
    if (outer >= 0) {
      noteNeed(outer, hold);
    } else if (size != 0 && !tried && !isUnpublished(lock)) {
      request(hold);
    }
    size++;
  }

  /** Taking a lock cannot block in the section that made it, unless it was handed on meanwhile. */
  public void made(Object lock) {
    if (size != 0) {
      made = made != null ? made : new Object[MADE];
      made[madeCount++ & MADE - 1] = lock;
      madeWithin = size;
    }
  }

  public void left(Object lock) {
    int at = indexOf(lock);
    if (at >= 0) {
      if (at < madeWithin) {
        mayHavePublished();
      }
      Hold hold = held[at].set(null, null, false, 0);
      System.arraycopy(held, at + 1, held, at, --size - at);
      held[size] = hold;
    }
  }

  /** A wait lets go of its lock, and asks for it again while the thread holds the others. */
  public void waits(Object lock, int site) {
    int at = indexOf(lock);
    if (at >= 0 && size > 1) {
      request(new Hold().set(lock, held[at].view, false, site));
    }
  }

  /** The thread may be about to wait for the lock. */
  public void asks(Object lock, Object view, boolean shared, int site) {
    wanted.set(size == 0 ? null : lock, size == 0 ? null : view, shared, site);
  }

  /** It is waiting for the lock, if it {@linkplain #asks asked} for that. */
  public void blocks(Object lock) {
    if (wanted.lock == lock && lock != null && blocked == null) {
      blocked = wanted;
      log(wanted, BLOCK);
    }
  }

  /** It is waiting for a monitor or an initializer. */
  public void awaits(Object lock, int site) {
    if (size != 0 && blocked == null) {
      blocked = awaited.set(lock, lock, false, site);
      log(awaited, BLOCK);
    }
  }

  /** The wait for this lock is over, and that for any monitor or initializer. */
  public void goesOn(Object view) {
    Hold was = blocked;
    if (was == awaited || was != null && was.view == view) {
      blocked = null;
      logEvent(was, GO_ON);
      awaited.set(null, null, false, 0);
    }
    if (wanted.view == view) {
      wanted.set(null, null, false, 0);
    }
  }

  public boolean holdsAny() {
    return size != 0;
  }

  public void beginsInitializer(ClassInfo type, int site) {
    took(type, type, false, false, site);
  }

  public void endsInitializer(ClassInfo type) {
    goesOn(type);
    int at = indexOf(type);
    if (at >= 0 && type.initializerAsks) {
      logEvent(held[at], INITIALIZED);
    }
    left(type);
  }

  /** The thread is about to use a class that another may be initializing. */
  public void mayAwaitInitializer(ClassInfo type, int site) {
    Strand other = type.initializer;
    if (other != null && other != strand) {
      awaits(type, site);
    }
  }

  /**
   * The thread uses a class for the first time. In another run it would have waited for the
   * initializer, or run it and asked for what that needs.
   */
  public void uses(Class<?> used, int site) {
    goesOn(used);
    ClassInfo own = ClassInfo.of(used);
    for (Class<?> each = used; each != null && size < MOST - 1; each = each.getSuperclass()) {
      ClassInfo type = ClassInfo.of(each);
      int at = indexOf(type);
      if (at >= 0) {
        noteNeed(at, next().set(type, type, false, site));
        if (indexOf(own) < 0) {
          // A subclass without an initializer is still initialized, and after its superclass.
          addNeed(own, next());
          request(next().set(own, own, false, site));
        }
      } else if (size != 0 && (type.initializerAsks || type.initializer != null)) {
        request(next().set(type, type, false, site));
      }
      for (Hold need = at >= 0 ? null : type.needs; need != null; need = need.next) {
        Object lock = need.shadow.get();
        if (lock != null && indexOf(lock) < 0) {
          next().set(type, type, false, site);
          size++;
          request(need);
          left(type);
        }
        Reference.reachabilityFence(lock);
      }
    }
    next().set(null, null, false, 0);
  }

  void signalled() {
    signals++;
    mayHavePublished();
  }

  void mayHavePublished() {
    for (int i = 0; madeWithin != 0 && i < MADE; i++) {
      made[i] = null;
    }
    madeWithin = 0;
  }

  private boolean isUnpublished(Object lock) {
    for (int i = 0; madeWithin != 0 && i < MADE; i++) {
      if (made[i] == lock) {
        return true;
      }
    }
    return false;
  }

  /** The initializers within the lock at this position ask for it again. */
  private void noteNeed(int outer, Hold again) {
    for (int i = outer + 1; i < size; i++) {
      if (held[i].lock instanceof ClassInfo type) {
        addNeed(type, again);
      }
    }
  }

  /** A need does not keep its lock alive. */
  private void addNeed(ClassInfo type, Hold hold) {
    Shadow shadow = shadowOf(hold);
    for (Hold need = type.needs; need != null; need = need.next) {
      if (need.shadow == shadow) {
        return;
      }
    }
    Hold need = new Hold().set(null, null, hold.shared, hold.site);
    need.shadow = shadow;
    need.name = nameOf(hold);
    need.next = type.needs;
    type.initializerAsks = true;
    type.needs = need;
  }

  private void request(Hold hold) {
    long hash = mix(signals, hold);
    for (int i = 0; i < size; i++) {
      hash = mix(hash, held[i]);
    }
    asked = asked != null ? asked : new long[ASKED];
    if (asked[(int) (hash >>> 58)] != hash) {
      asked[(int) (hash >>> 58)] = hash;
      log(hold, REQUEST);
    }
  }

  private long mix(long hash, Hold hold) {
    hash = (hash ^ (long) hold.site << Integer.SIZE ^ shadowOf(hold).hash) * 0x9E37_79B9_7F4A_7C15L;
    return hash ^ hash >>> 29;
  }

  private void log(Hold hold, int event) {
    Shadow asked = shadowOf(hold);
    for (int i = 0; i < size; i++) {
      if (held[i].lock instanceof ClassInfo type) {
        type.initializerAsks = true;
      }
      // A reader that asks to write waits for itself. But any thread may give a stamp back.
      boolean upgrades = event == BLOCK && held[i].shared && !hold.shared && hold.lock != hold.view;
      if (shadowOf(held[i]) != asked || upgrades) {
        logEvent(held[i], HOLD + (held[i].shared ? 1 : 0));
      }
    }
    logEvent(hold, event + (hold.shared ? 1 : 0));
  }

  private void logEvent(Hold hold, int event) {
    int id = shadowOf(hold).id();
    long lock = EventLog.objectWord(nameOf(hold), id);
    if (id != 0 && EventLog.prepare(strand, hold.site) && strand.reserve(2)) {
      strand.put(
          0, Log.head(Layout.EVENT, hold.site, Property.at(Checks.DEADLOCK).event(event, 1)));
      strand.put(1, lock);
      EventLog.publish(strand, 2);
    }
  }

  private Shadow shadowOf(Hold hold) {
    if (hold.shadow == null) {
      hold.shadow = strand.monitor(hold.lock, true);
    }
    return hold.shadow;
  }

  private static int nameOf(Hold hold) {
    if (hold.name == 0) {
      hold.name =
          hold.view instanceof ClassInfo type
              ? type.lockName(true)
              : hold.view instanceof Class<?> type
                  ? ClassInfo.of(type).lockName(false)
                  : ClassInfo.of(hold.view.getClass()).id;
    }
    return hold.name;
  }

  private int indexOf(Object lock) {
    int at = size - 1;
    while (at >= 0 && held[at].lock != lock) {
      at--;
    }
    return at;
  }

  /** The entry above the last. */
  private Hold next() {
    if (size == held.length) {
      Hold[] grown = new Hold[2 * size];
      System.arraycopy(held, 0, grown, 0, size);
      held = grown;
    }
    return held[size] != null ? held[size] : (held[size] = new Hold());
  }
}
