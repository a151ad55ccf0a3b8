package io.heddle.capture;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;
import jdk.internal.vm.annotation.Stable;

/**
 * Where the fields named by rewritten code lie, found at first use. An entry is written once, so
 * the JIT compiler folds it into the probe.
 */
public final class Offsets {
  private Offsets() {}

  /** In an index: the class file could not be read, so the field counts only if it is volatile. */
  public static final int UNSURE = 1;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final int PAGE_BITS = 12;

  // An entry has, above these flags: for a static field, the number of superclasses between the
  // instruction's class and the one that declares it; the offset of the field's word; its own.
  private static final long FOUND = 1;
  private static final long IGNORED = 2;
  private static final int DEPTH_SHIFT = 8;
  private static final int WORD_SHIFT = 24;
  private static final int OFFSET_SHIFT = 40;

  @Stable private static final long[][] PAGES = new long[1 << PAGE_BITS][];

  @ForceInline
  public static long resolve(Class<?> owner, String name, int index) {
    long field = known(index);
    return field != 0 ? field : find(owner, name, index);
  }

  @ForceInline
  public static long known(int index) {
    long[] page = PAGES[index >>> PAGE_BITS & (PAGES.length - 1)];
    return page == null ? 0 : page[index & (1 << PAGE_BITS) - 1];
  }

  @ForceInline
  public static long offset(long field) {
    return field >>> OFFSET_SHIFT;
  }

  /** See {@link ClassInfo#word}. */
  @ForceInline
  public static long word(long field) {
    return (char) (field >>> WORD_SHIFT);
  }

  /** The object that holds the field, or null if the access does not count. */
  @ForceInline
  public static Object base(long field, Object target) {
    if ((field & (FOUND | IGNORED)) != FOUND) {
      return null;
    }
    Object base = target;
    for (int depth = (char) (field >>> DEPTH_SHIFT); depth > 0; depth--) {
      base = ((Class<?>) base).getSuperclass();
    }
    return base;
  }

  /** The class or interface that declares a field, by the JVM's rules of resolution; or null. */
  public static Class<?> declarer(Class<?> owner, String name) {
    if (owner == null || Native.fieldModifiers(owner, name) >= 0) {
      return owner;
    }
    for (Class<?> each : owner.getInterfaces()) {
      Class<?> found = declarer(each, name);
      if (found != null) {
        return found;
      }
    }
    return declarer(owner.getSuperclass(), name);
  }

  /**
   * Whether a member matches a pattern, where the class files could not tell. The answer is kept as
   * a field's place would be.
   */
  @ForceInline
  public static boolean matches(
      Class<?> owner, String name, String descriptor, int question, int index) {
    long answer = known(index);
    return (answer != 0 ? answer : ask(owner, name, descriptor, question, index)) == FOUND;
  }

  /** The offset of the word that a class has for its instances' monitors, or 0. */
  @ForceInline
  public static long monitor(Class<?> type, int index) {
    long entry = known(index);
    return word(entry != 0 ? entry : findMonitor(type, index));
  }

  /** A reflective write of a field, as {@link Accesses#releaseBlindly} would see it. */
  public static void setting(Field field, Object target, int site) {
    if (Modifier.isVolatile(field.getModifiers())) {
      Accesses.releaseBlindly(baseOf(field, target), offsetOf(field), site);
    }
  }

  public static void got(Field field, Object target, int site) {
    if (Modifier.isVolatile(field.getModifiers())) {
      Accesses.acquireBlindly(baseOf(field, target), offsetOf(field), site);
    }
  }

  /** The class that reading or writing the field initializes, if any. */
  public static Object staticOwner(Field field) {
    return baseOf(field, null);
  }

  private static Object baseOf(Field field, Object target) {
    return Modifier.isStatic(field.getModifiers()) ? field.getDeclaringClass() : target;
  }

  private static long offsetOf(Field field) {
    return Modifier.isStatic(field.getModifiers())
        ? U.staticFieldOffset(field)
        : U.objectFieldOffset(field);
  }

  @DontInline
  private static long find(Class<?> owner, String name, int index) {
    try {
      return keep(index, locate(owner, name, (index & UNSURE) != 0));
    } catch (Throwable e) {
      Context.losses++;
      return 0;
    }
  }

  @DontInline
  private static long findMonitor(Class<?> type, int index) {
    try {
      return keep(index, FOUND | ClassInfo.of(type).word(Keys.MONITOR) << WORD_SHIFT);
    } catch (Throwable e) {
      // The probe will look the word up by itself.
      return 0;
    }
  }

  @DontInline
  private static long ask(Class<?> owner, String name, String descriptor, int question, int index) {
    try {
      introduce(owner, owner);
      return keep(index, Native.matches(owner, name, descriptor, question) ? FOUND : IGNORED);
    } catch (Throwable e) {
      Context.losses++;
      return 0;
    }
  }

  private static void introduce(Class<?> owner, Class<?> type) {
    if (type != null) {
      Native.introduce(owner, type);
      introduce(owner, type.getSuperclass());
      for (Class<?> each : type.getInterfaces()) {
        introduce(owner, each);
      }
    }
  }

  static long keep(int index, long entry) {
    int number = index >>> PAGE_BITS & (PAGES.length - 1);
    if (PAGES[number] == null) {
      long slot = ShadowTable.elementOffset(number);
      U.compareAndSetReference(PAGES, slot, null, new long[1 << PAGE_BITS]);
    }
    PAGES[number][index & (1 << PAGE_BITS) - 1] = entry;
    return entry;
  }

  private static long locate(Class<?> owner, String name, boolean unsure) {
    long depth = 0;
    for (Class<?> type = owner; type != null; type = type.getSuperclass(), depth++) {
      int modifiers = Native.fieldModifiers(type, name);
      if (modifiers >= 0) {
        if (unsure && !Modifier.isVolatile(modifiers)) {
          break;
        }
        boolean isStatic = Modifier.isStatic(modifiers);
        // By name, static or not: reflection would load the type of every field of the class.
        long offset = U.objectFieldOffset(type, name);
        ClassInfo info = ClassInfo.of(type);
        long word = isStatic ? info.staticWord(offset) : info.word(offset);
        long place = isStatic ? depth << DEPTH_SHIFT : 0;
        return FOUND | place | word << WORD_SHIFT | offset << OFFSET_SHIFT;
      }
    }
    return FOUND | IGNORED;
  }
}
