package jdk.test.whitebox;

import java.lang.reflect.Executable;

/** The part of HotSpot's testing interface that compiles a method on demand. */
public final class WhiteBox {
  static {
    registerNatives();
  }

  public boolean compiles(Executable method, int level) {
    enqueueMethodForCompilation0(method, level, -1);
    return getMethodCompilationLevel0(method, false) == level;
  }

  private static native void registerNatives();

  private native boolean enqueueMethodForCompilation0(Executable method, int level, int entry);

  private native int getMethodCompilationLevel0(Executable method, boolean onStack);
}
