package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;

/**
 * One thread's end of its stream of records. Only that thread writes to it.
 *
 * <p>A record is written past the published end and then published with one store, so an error in
 * between leaves no half record. Room is reserved before a ticket is taken, so a full buffer never
 * leaves a hole in a variable's tickets.
 */
class Log {
  static final Unsafe U = Unsafe.getUnsafe();

  private static final int MAX_NAME = 256;

  /** What every chunk keeps back for the end of the stream. */
  private static final int SPARE_WORDS = 2;

  /** 0 until the first record: most threads of a JVM never log. */
  long stream;

  int id;
  long serial;

  /** Words published so far. Other threads read it, and may see an older value. */
  long position;

  /** The name that the analysis knows. */
  String name;

  /** The address of the counts of what is not logged. The analysis reads them for each report. */
  private long counters;

  private long chunk;
  private long start;
  private long cursor;
  private long limit;

  /** The first word of a record. A site comes with its kind above it. */
  @ForceInline
  static long head(int tag, int site, int id) {
    return tag | (long) site << Layout.SITE_SHIFT | (long) id << Layout.ID_SHIFT;
  }

  static int textWords(int length) {
    return 1 + (length + 3) / 4;
  }

  /** Makes room, or counts the action as lost. */
  @ForceInline
  final boolean room(int words) {
    return cursor + 8L * words <= limit || refill(words);
  }

  @ForceInline
  final void put(int index, long word) {
    U.putLong(null, cursor + 8L * index, word);
  }

  /** Writes the start of a string and returns the index after it. */
  final int putText(int index, String text, int length) {
    put(index, length);
    for (int i = 0; i < length; i += 4) {
      long word = 0;
      for (int j = Math.min(length - i, 4) - 1; j >= 0; j--) {
        word = word << 16 | text.charAt(i + j);
      }
      put(index + 1 + i / 4, word);
    }
    return index + textWords(length);
  }

  @ForceInline
  final void publish(int words) {
    long end = cursor + 8L * words;
    // A release store, which the first JIT compiler would make a full fence of.
    U.storeFence();
    U.putLong(null, chunk + 8L * Native.CHUNK_USED, (end - start) >>> 3);
    cursor = end;
    position += words;
  }

  /** Only for a thread whose stream is open. */
  @ForceInline
  final void count(int counter) {
    long address = counters + 8L * counter;
    U.putLong(null, address, U.getLong(null, address) + 1);
  }

  final boolean logName(String current) {
    int length = Math.min(current.length(), MAX_NAME);
    if (!extend(2 + textWords(length))) {
      return false;
    }
    put(0, Layout.NAME);
    put(1, serial);
    publish(putText(2, current, length));
    name = current;
    return true;
  }

  /** The analysis frees the stream when it reads its end, so nothing may follow. */
  final void seal() {
    limit = 0;
  }

  @DontInline
  private boolean refill(int words) {
    if (stream == 0) {
      long[] opened = new long[4];
      Native.openStream(opened);
      stream = opened[0];
      id = (int) opened[1];
      serial = opened[2];
      counters = opened[3];
    }
    if (name == null) {
      String current = ThreadFields.currentName();
      if (!logName(current == null ? "" : current)) {
        return false;
      }
    }
    return extend(words);
  }

  private boolean extend(int words) {
    if (cursor + 8L * words <= limit) {
      return true;
    }
    long next = Native.nextChunk(stream, words + SPARE_WORDS);
    if (next == 0) {
      Context.losses++;
      return false;
    }
    // The old chunk is gone: no call, which could overflow the stack, before the switch is made.
    limit = 0;
    chunk = next;
    start = next + 8L * Native.CHUNK_HEADER;
    cursor = start;
    long capacity = U.getLong(null, next + 8L * Native.CHUNK_CAPACITY);
    limit = start + 8L * (capacity - SPARE_WORDS);
    return true;
  }
}
