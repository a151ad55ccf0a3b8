package io.heddle.capture;

import jdk.internal.vm.annotation.DontInline;

/**
 * The last release of a lock by each of its recent holders. Its word has only the very last, from
 * which a thread could not tell that it follows the others. A slice that threads share under the
 * lock would then be fat for good. The lock itself guards this.
 */
final class Holders extends Attachment {
  private static final int MOST = 16;

  private long[] stamps = new long[2];
  private int next;

  private Holders(int key) {
    super(key);
  }

  /** The thread has taken the lock for itself, and has acquired the word that it found. */
  @DontInline
  static void follow(Strand strand, Object lock, int key, long word) {
    if (Stamps.isFat(word) || !strand.follows(word)) {
      return;
    }
    ClassInfo type = ClassInfo.of(lock.getClass());
    Attachment found = type.more != 0 ? find(lock, type, key) : ofShadow(strand, lock, key);
    if ((found != null ? found : new Holders(key).attachTo(lock, type))
        instanceof Holders holders) {
      holders.exchange(strand, word);
    }
  }

  private static Attachment ofShadow(Strand strand, Object lock, int key) {
    Shadow shadow = strand.monitor(lock, false);
    return shadow == null ? null : find((Attachment) Log.U.getReference(shadow, Shadow.MORE), key);
  }

  private void exchange(Strand strand, long word) {
    int at = -1;
    for (int i = 0; i < stamps.length; i++) {
      if (Stamps.sameLap(stamps[i], word) || at < 0 && stamps[i] == 0) {
        at = i;
      } else if (!strand.follows(stamps[i])) {
        strand.remember(stamps[i]);
      }
    }
    if (at < 0 && stamps.length < MOST) {
      at = stamps.length;
      long[] grown = new long[2 * at];
      System.arraycopy(stamps, 0, grown, 0, at);
      stamps = grown;
    }
    stamps[at >= 0 ? at : next++ & MOST - 1] = word;
  }
}
