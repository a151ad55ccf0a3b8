package io.heddle.capture;

/**
 * The bytes that go one way through a connection, with the writes that have yet to be read. Its
 * monitor guards it.
 */
final class Flow {
  /** In a key: it names many connections, whose bytes cannot be counted together. */
  static final int SHARED = 1;

  static final int READER = 1;
  static final int WRITER = 2;

  /** Past this many unread writes, the last stands for all that follow. */
  private static final int MOST_WRITES = 16;

  private static final int LONGEST_CHAIN = 32;

  /** The flows that wait for their other end, and the shared ones. Its monitor guards it. */
  private static final Flow[] TABLE = new Flow[1 << 10];

  private final long key;
  private Flow next;
  private volatile int ends;

  private long written;
  private long read;
  private Write first;
  private Write last;
  private int writes;

  private static final class Write {
    final Note note = new Note(0, null);
    final long start;
    Write next;

    Write(long start) {
      this.start = start;
    }
  }

  private Flow(long key) {
    this.key = key;
  }

  /** The flow with this key, for its {@link #READER} or its {@link #WRITER}. */
  static Flow join(long key, int end) {
    synchronized (TABLE) {
      Flow flow = remove(key);
      boolean isShared = (key & SHARED) != 0;
      // An earlier connection with the same addresses may have left one.
      if (flow == null || !isShared && (flow.ends & end) != 0) {
        flow = new Flow(key);
      }
      flow.ends |= isShared ? READER | WRITER : end;
      if (isShared || !flow.hasBothEnds()) {
        flow.next = TABLE[bucket(key)];
        TABLE[bucket(key)] = flow;
      }
      return flow;
    }
  }

  boolean hasBothEnds() {
    return ends == (READER | WRITER);
  }

  /** Its other end will not come. */
  void abandon() {
    synchronized (TABLE) {
      remove(key);
    }
  }

  synchronized void writing(Strand strand, int site) {
    if (last == null) {
      first = last = new Write(0);
      writes++;
    } else if (last.start != written && writes < MOST_WRITES && (key & SHARED) == 0) {
      last = last.next = new Write(written);
      writes++;
    }
    last.note.release(strand, site);
  }

  synchronized void wrote(long count) {
    written += count;
  }

  /**
   * Follows the writes of the next bytes; at the end of the stream, all. The strand may be null.
   */
  synchronized void read(Strand strand, long count, boolean ended, int site) {
    long from = read;
    read += count;
    for (Write each = first; each != null && (ended || each.start < read); each = each.next) {
      if (strand != null && (each.next == null || each.next.start > from)) {
        each.note.acquire(strand, site);
      }
      if (each.next != null && each.next.start <= read) {
        first = each.next;
        writes--;
      }
    }
  }

  /** Also cuts the chain short, where connections to other processes have piled up. */
  private static Flow remove(long key) {
    Flow previous = null;
    Flow flow = TABLE[bucket(key)];
    for (int length = 1; flow != null && flow.key != key; length++) {
      previous = flow;
      flow.next = length == LONGEST_CHAIN ? null : flow.next;
      flow = flow.next;
    }
    if (flow != null) {
      if (previous == null) {
        TABLE[bucket(key)] = flow.next;
      } else {
        previous.next = flow.next;
      }
      flow.next = null;
    }
    return flow;
  }

  private static int bucket(long key) {
    return (int) (key >>> 1) & (TABLE.length - 1);
  }
}
