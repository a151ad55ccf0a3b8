package io.heddle.capture;

import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** What probes need to know about a runtime class. It does not keep the class alive. */
public final class ClassInfo extends WeakReference<Class<?>> {
  private static final ClassInfo[] RECENT = new ClassInfo[1 << 12];

  /** The id of its name. */
  final int id;

  /** Whether it belongs to the JDK's machinery, whose fields give no edges of their own. */
  final boolean quiet;

  /** Whether its instances are strings or boxes, which events compare by value. */
  final boolean byValue;

  /** See {@link StandIn#suits}. */
  final boolean makesIterators;

  /** The thread that is running its static initializer, if one is. */
  public volatile Strand initializer;

  /**
   * A bit for every four bytes of an instance, set where a field is inherited from such a class.
   */
  private final long quietFields;

  private final int hash;
  private final long[] facts;

  /** The first word of the type tests, which few specs go past. */
  private final long firstTests;

  private ClassInfo(Class<?> type) {
    super(type);
    hash = System.identityHashCode(type);
    facts = Native.describe(type);
    firstTests = facts[Native.CLASS_TESTS];
    id = (int) facts[Native.CLASS_ID];
    quiet = facts[Native.CLASS_QUIET] != 0;
    byValue = Values.comparesByValue(type);
    makesIterators = StandIn.suits(type.getName());
    quietFields = quiet ? 0 : concurrentFields(type);
  }

  @ForceInline
  public static ClassInfo of(Class<?> type) {
    int hash = System.identityHashCode(type);
    int index = hash & (RECENT.length - 1);
    ClassInfo info = RECENT[index];
    return info != null && info.hash == hash && info.get() == type ? info : find(type, index);
  }

  /** Whether instances pass one of the type tests that the specs' guards were compiled to. */
  @ForceInline
  public boolean passes(int test) {
    long tests = test < Long.SIZE ? firstTests : facts[Native.CLASS_TESTS + (test >>> 6)];
    return (tests & 1L << test) != 0;
  }

  @ForceInline
  boolean isQuietAt(long offset) {
    return quiet || offset < 4 * Long.SIZE && (quietFields & 1L << (offset >>> 2)) != 0;
  }

  /** The volatile fields that a subclass of a future, a phaser or the like has from the JDK. */
  private static long concurrentFields(Class<?> type) {
    long fields = 0;
    for (Class<?> each = type.getSuperclass(); each != null; each = each.getSuperclass()) {
      if (each.getPackageName().equals("java.util.concurrent")) {
        for (Field field : each.getDeclaredFields()) {
          if (Modifier.isVolatile(field.getModifiers())
              && !Modifier.isStatic(field.getModifiers())) {
            long offset = Log.U.objectFieldOffset(field);
            fields |= offset < 4 * Long.SIZE ? 1L << (offset >>> 2) : 0;
          }
        }
      }
    }
    return fields;
  }

  @DontInline
  private static ClassInfo find(Class<?> type, int index) {
    Shadow shadow = Shadows.ofOwn(type);
    if (shadow.extra == null) {
      shadow.casExtra(null, new ClassInfo(type));
    }
    ClassInfo info = (ClassInfo) shadow.extra;
    RECENT[index] = info;
    return info;
  }
}
