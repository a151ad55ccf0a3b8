package io.heddle.capture;

import java.lang.ref.Reference;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The shadows of the program's objects, and their share of its heap.
 *
 * <p>Once they are many, only a soft reference holds them. So the JVM gives them up before it gives
 * the program an {@code OutOfMemoryError}, and the report is incomplete instead.
 */
public final class Shadows {
  private Shadows() {}

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long REFERENT = U.objectFieldOffset(Reference.class, "referent");

  /** How many shadows and cells make a thirty-second of the heap. */
  private static final long MANY = Runtime.getRuntime().maxMemory() / 32 / 128;

  /** How many things are made between two looks at their number. */
  private static final int BATCH = 1024;

  /** Of threads and classes, without which no probe works. */
  private static final ShadowTable OWN = new ShadowTable();

  private static ShadowTable pinned = new ShadowTable();
  private static final SoftReference<ShadowTable> TABLE = new SoftReference<>(pinned);

  // Threads race for these, which only makes them rough.
  private static int made;
  private static long cells;
  private static boolean givenUp;

  /** Cleared by the first collection after the last sweep, and after the last thorough one. */
  private static WeakReference<Object> swept = canary();

  private static WeakReference<Object> sweptWell = swept;

  static {
    // Never used for long enough to be cleared for its age, whatever the JVM's flags say.
    U.putLong(TABLE, U.objectFieldOffset(SoftReference.class, "timestamp"), Long.MAX_VALUE / 2);
  }

  /** The object's shadow, if it has one. */
  @ForceInline
  public static Shadow find(Object object) {
    ShadowTable table = table();
    return table == null ? null : table.find(object);
  }

  @ForceInline
  public static Shadow of(Object object) {
    Shadow shadow = find(object);
    return shadow != null ? shadow : create(object);
  }

  /** The shadow that holds a thread's or a class's {@link Tag}. */
  static Shadow ofOwn(Object object) {
    Shadow shadow = OWN.find(object);
    return shadow != null ? shadow : OWN.add(object);
  }

  /** The object's cell with this key, if it has one. */
  @ForceInline
  public static Cell findCell(Object object, long key) {
    Shadow shadow = find(object);
    return shadow == null ? null : shadow.find(key);
  }

  /** See {@link Native#newId}. Ids come back only after a collection, which Heddle never starts. */
  static long newId() {
    long serial = Native.newId(false);
    if (serial == 0) {
      if (sweptWell.refersTo(null)) {
        sweptWell = canary();
        sweep(true);
      }
      serial = Native.newId(true);
    }
    if (serial == 0) {
      Context.losses++;
    }
    return serial;
  }

  static void countCells(int change) {
    cells += change;
    if (change > 0 && ++made % BATCH == 0) {
      upkeep();
    }
  }

  @ForceInline
  private static ShadowTable table() {
    ShadowTable table = pinned;
    return table != null ? table : softTable();
  }

  private static ShadowTable softTable() {
    // Not get(), which would reset the age.
    ShadowTable table = (ShadowTable) U.getReference(TABLE, REFERENT);
    if (table == null) {
      Context.losses++;
      if (!givenUp) {
        givenUp = true;
        Native.impair("the heap was nearly full, so Heddle gave up its shadows; ", "raise -Xmx");
      }
    }
    return table;
  }

  @DontInline
  private static Shadow create(Object object) {
    if (++made % BATCH == 0) {
      upkeep();
    }
    ShadowTable table = table();
    return table == null ? Shadow.UNTRACKED : table.add(object);
  }

  private static void upkeep() {
    if (swept.refersTo(null)) {
      swept = canary();
      sweep(false);
    }
    ShadowTable table = table();
    pinned = table != null && table.size() + cells < MANY ? table : null;
  }

  private static void sweep(boolean thorough) {
    ShadowTable table = table();
    if (table != null) {
      table.sweep(thorough);
    }
  }

  private static WeakReference<Object> canary() {
    return new WeakReference<>(new Object());
  }
}
