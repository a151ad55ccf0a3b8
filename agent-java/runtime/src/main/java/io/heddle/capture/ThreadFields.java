package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.ForceInline;

/**
 * Reads a thread's fields. Its methods are no use: a mocking library puts the program's code into
 * them, and that code has probes.
 */
final class ThreadFields {
  private ThreadFields() {}

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final long NAME = U.objectFieldOffset(Thread.class, "name");

  /** From JDK 19 on, a platform thread has some of its fields in an object of their own. */
  private static final long HOLDER =
      Native.fieldModifiers(Thread.class, "holder") < 0
          ? 0
          : U.objectFieldOffset(Thread.class, "holder");

  private static final long DAEMON =
      U.objectFieldOffset(HOLDER == 0 ? Thread.class : holder().getClass(), "daemon");

  /** Null while a native thread attaches. */
  @ForceInline
  static String currentName() {
    return (String) U.getReference(Thread.currentThread(), NAME);
  }

  static boolean currentIsDaemon() {
    Object holder = holder();
    return holder == null || U.getBoolean(holder, DAEMON);
  }

  private static Object holder() {
    Thread thread = Thread.currentThread();
    return HOLDER == 0 ? thread : U.getReference(thread, HOLDER);
  }
}
