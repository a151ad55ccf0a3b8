package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;
import jdk.internal.vm.annotation.Stable;

/**
 * The first class that each probe of a built-in relation has met. An entry is written once, so the
 * JIT compiler folds the class, its type tests and its offsets into the probe.
 */
public final class Receivers {
  private Receivers() {}

  private static final int PAGE_BITS = 12;

  @Stable private static final ClassInfo[][] PAGES = new ClassInfo[1 << PAGE_BITS][];

  @ForceInline
  public static ClassInfo usual(int index) {
    ClassInfo[] page = PAGES[index >>> PAGE_BITS & (1 << PAGE_BITS) - 1];
    return page == null ? null : page[index & (1 << PAGE_BITS) - 1];
  }

  /** Passes over the classes that may be unloaded. */
  @ForceInline
  public static void note(int index, ClassInfo type) {
    if (type.permanent != null && usual(index) == null) {
      int number = index >>> PAGE_BITS & (1 << PAGE_BITS) - 1;
      if (PAGES[number] == null) {
        // If two threads race, one page is lost, with entries that are noted again.
        PAGES[number] = new ClassInfo[1 << PAGE_BITS];
      }
      PAGES[number][index & (1 << PAGE_BITS) - 1] = type;
    }
  }
}
