package io.heddle.capture;

/**
 * The records that probes write and the native side reads. The Rust build reads its constants from
 * this file, so each is an {@code int} with a decimal literal.
 *
 * <p>A record is a run of 64-bit words. Its first word holds, from the low end: the tag (5 bits),
 * the site (23 bits), the kind (4 bits) and an id (32 bits). Text is a word with its length in
 * UTF-16 units, then the units, four to a word, low end first.
 */
public final class Layout {
  private Layout() {}

  public static final int SITE_SHIFT = 5;
  public static final int SITE_BITS = 23;
  public static final int KIND_SHIFT = 28;
  public static final int ID_SHIFT = 32;

  /** A stamp is a lap above a time of this many bits. */
  public static final int TIME_BITS = 27;

  // Steps on the variable that the id names. The second word holds the step's ticket in its low
  // half and the number of tickets that it uses up in its high half. A variable's tickets count
  // from 0 and wrap; its steps are merged in their order. Further words are listed.
  public static final int ACQUIRE = 1;
  public static final int RELEASE = 2;
  public static final int ACQUIRE_RELEASE = 3;
  public static final int REPLACE = 4;

  /** Uses up tickets and does nothing else. */
  public static final int PASS = 5;

  /** Value. */
  public static final int READ = 6;

  /** Value. */
  public static final int FIELD_READ = 7;

  /** Value before, value. */
  public static final int WRITE_BEGIN = 8;

  /** Value before, value. */
  public static final int FIELD_WRITE_BEGIN = 9;

  /** Value before, old value, new value, and {@link #ACQUIRES} and {@link #RELEASES}. */
  public static final int UPDATE_BEGIN = 10;

  public static final int WRITE_END = 11;

  /** Stamp. The first step of a variable that was thin: it holds what the stamp stands for. */
  public static final int SEED = 18;

  public static final int ACQUIRES = 1;
  public static final int RELEASES = 2;

  /** The id holds the number of operands, the event and the property, from its low end. */
  public static final int EVENT = 12;

  public static final int EVENT_SHIFT = 8;
  public static final int PROPERTY_SHIFT = 16;
  public static final int OPERANDS_MASK = 255;

  /**
   * Holds this thread back until another has been merged up to a position, so that events on one
   * object keep their order in time. It is not an edge. The id is the other thread; then come its
   * serial and the position, in words from the start of its stream.
   */
  public static final int AFTER = 13;

  /** The thread's serial, then its name as text. */
  public static final int NAME = 14;

  /** The site is the running test method; 0 is none. */
  public static final int TEST = 15;

  /** The id is the number of losses so far. */
  public static final int EPOCH = 16;

  public static final int END = 17;

  /** The lap, at whose time 0 the thread now is. */
  public static final int LAP = 19;

  /** The id is the time of the next records. The site may be {@link #AFTER_EVENTS}. */
  public static final int TIME = 20;

  /** The thread had events up to the time just before. */
  public static final int AFTER_EVENTS = 1;

  /** Stamp. An acquire of a thin variable. */
  public static final int FOLLOW = 21;

  /**
   * An access to a thin object, with the id of an {@link #EVENT}. In place of operands it counts
   * the earlier accesses that it may not follow. The class comes next, below one more than the
   * index in an array; then a stamp and a point for each of those. A stamp of 0 stands for accesses
   * that there was no room for.
   */
  public static final int HAND_OVER = 22;

  /** A point is a site with an event above it, in this many bits. */
  public static final int POINT_BITS = 29;

  /**
   * An event that was not logged when it happened. As {@link #EVENT}, with its stamp before the
   * operands. The stamp's top bit is set if events around it are missing.
   */
  public static final int RECALL = 23;

  /**
   * Closes the gaps among recalled events. As {@link #EVENT}, with two words before the operands:
   * the slice's state, and the number of its events so far. A state of -1 says only that the slice
   * had siblings which are not recalled.
   */
  public static final int RESUME = 24;

  /**
   * One more slice that stays in its object has been violated at the site. The id is that of an
   * {@link #EVENT}. With 1 for its operands, the record takes that back: the slice is recalled.
   */
  public static final int VIOLATED = 25;

  /** For prediction. The id is one of the four below. */
  public static final int HINT = 26;

  /** The site is that of the blind code which the thread is in, or 0. */
  public static final int BLIND = 0;

  public static final int TASK = 1;
  public static final int WORKER = 2;

  /** The site is not 0 while the thread is in a static initializer. */
  public static final int INITIALIZING = 3;

  /** Added to a site, it gives the id of the name of the variable that is accessed there. */
  public static final int VARIABLE_NAMES = 8388608;

  /** An operand's first word has its type in these low bits. */
  public static final int TYPE_BITS = 8;

  public static final int NULL = 0;

  /** The class in the next 24 bits, the object in the high 32. */
  public static final int OBJECT = 1;

  /** The value in the high 32 bits, as for {@link #CHAR} and {@link #INT}. */
  public static final int BOOLEAN = 2;

  public static final int CHAR = 3;
  public static final int INT = 4;

  /** The value in a second word, as for {@link #DOUBLE}. */
  public static final int LONG = 5;

  public static final int DOUBLE = 6;

  /** A word with the hash of the whole string, then its start as text. */
  public static final int STRING = 7;
}
