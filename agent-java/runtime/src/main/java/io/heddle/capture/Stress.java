package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/** For tests: holds threads up at the places where another's probe can come in between. */
final class Stress {
  private Stress() {}

  private static final boolean ON = Native.setting(Native.STRESS) != 0;

  @ForceInline
  static void widen() {
    if (ON) {
      pause();
    }
  }

  @DontInline
  private static void pause() {
    int random = (int) (System.nanoTime() * 0x9E37_79B9_7F4A_7C15L >>> 56);
    if (random < 32) {
      Native.yieldProcessor();
    }
    for (int i = 128; i < random; i++) {
      Thread.onSpinWait();
    }
  }
}
