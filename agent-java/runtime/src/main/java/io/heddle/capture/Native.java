package io.heddle.capture;

/** The calls into Rust. None is made for an ordinary action. */
public final class Native {
  private Native() {}

  // Indexes for setting(). The Rust build reads these constants.
  static final int SYNC_MODE = 0;
  static final int ATOMIC_ACCESS = 1;
  static final int SAMPLE_TABLE = 2;
  static final int PROPERTIES = 3;
  static final int THREAD_SITE = 4;

  /** Of an object array. Unsafe has it too, but with a type that differs between JDKs. */
  static final int ARRAY_BASE = 5;

  static final int LONG_ARRAY_BASE = 6;
  static final int THIN = 7;
  static final int CAN_FENCE_ALL = 8;
  static final int STRESS = 9;
  static final int PREDICT = 10;
  static final int DATA_RACE = 11;
  static final int CHECK_THEN_ACT = 12;
  static final int DEADLOCK = 13;
  static final int SIGNAL_KINDS = 14;
  static final int CLASS_INIT_KIND = 15;
  static final int COLLECTIONS_KIND = 16;

  // A chunk's header, in words: how many words are published, and how many fit.
  static final int CHUNK_USED = 0;
  static final int CHUNK_CAPACITY = 1;
  static final int CHUNK_HEADER = 4;

  /** The most words that one record may need. */
  static final int MAX_RECORD = 8192;

  // What describe() leaves at the start of its array. The type tests that the class passes follow.
  static final int CLASS_ID = 0;
  static final int CLASS_QUIET = 1;

  /** The index of the built-in relation that watches its instances, or -1. */
  static final int CLASS_RELATION = 2;

  static final int CLASS_CONCURRENT = 3;
  static final int CLASS_TESTS = 4;

  // What property() leaves at the start of its array. For each event follows one of the roles, then
  // for each state and event the next state, or -1 where the analysis must take over, or -2 where
  // the object may keep the slice although it is violated.
  static final int KEEPING = 0;
  static final int FIRST_COUNTER = 1;
  static final int EVENTS = 2;
  static final int WAITING = 3;
  static final int BUILT_IN_RELATION = 4;
  static final int VIOLATED = 5;

  /** Of a built-in relation: its event, or -1, for each value of a call's two lowest flags. */
  static final int CALLS = 6;

  static final int ROLES = 10;

  // Where a property's state is kept.
  static final int IN_ANALYSIS = 0;
  static final int IN_STAMPS = 1;
  static final int IN_SLICES = 2;

  // What an event does. Under a relation in stamps it is a use or a change.
  static final int USE = 0;
  static final int CHANGE = 1;
  static final int ON_OWN = 2;
  static final int ON_PARENT = 3;
  static final int ON_BOTH = 4;

  /** The JVM looks for a platform class two frames up before it lets the methods be bound. */
  static void register(long function) {
    bind(function);
  }

  /** Calls the function at this address, which binds the other methods. */
  private static native void bind(long function);

  public static int properties() {
    return (int) setting(PROPERTIES);
  }

  static native long setting(int index);

  /** Starts a thread's stream, and fills in its handle, thread id, serial and counters. */
  static native void openStream(long[] out);

  /** A number that no stamp has had, for the stream's thread. */
  static native long newLap(long stream);

  static native int[] property(int index);

  /** Hands the current chunk over. Returns one with room for this many words, or 0 to drop. */
  static native long nextChunk(long stream, int words);

  /** Returns once the analysis has checked the stream up to this position. */
  static native void check(long stream, long position);

  /** An unused id in the low half and a nonce in the high half, or 0 if memory is used up. */
  static native long newId(boolean lastTry);

  static native void free(int[] ids, int count);

  static native long[] describe(Class<?> type);

  /** The modifiers of a field that this very class declares, or -1. Loads no class. */
  static native int fieldModifiers(Class<?> type, String name);

  /** Tells the planner which class a name among the owner's supertypes stands for. */
  static native void introduce(Class<?> owner, Class<?> supertype);

  /** Answers a question that the planner left open, once the supertypes have been introduced. */
  static native boolean matches(Class<?> owner, String name, String descriptor, int question);

  static native void sampleStack(int site, long serial);

  /** The class file of a lambda's proxy class, rewritten if it calls something that is watched. */
  static native byte[] rewriteLambda(byte[] bytes);

  /** The added fields of this very class: each a type's letter, a name and a semicolon. */
  static native String addedFields(Class<?> type, boolean statics);

  /** As {@link #addedFields}, for all of its instance fields, and after a first semicolon. */
  static native String instanceFields(Class<?> type);

  /** The sorted selectors of the methods that do not simply reach the watched class's own. */
  static native int[] overrides(Class<?> type);

  /** What a built-in relation takes a call of this method for, or -1: see {@link Watched}. */
  static native int callOf(Class<?> type, String name, int arity);

  /** The id of a name for the class's initialization, or else for its monitor. */
  static native int lockName(Class<?> type, boolean initialization);

  /** The site of the innermost frame that is not Heddle's. */
  public static native int callerSite();

  static native boolean declaresClone(Class<?> type);

  /** The fields of this very class by which an instance holds its parts, each with a semicolon. */
  static native String partFields(Class<?> type);

  /**
   * Names what a socket or a pipe reads, then what it writes: see {@link Flow}. Both are 0 if the
   * other end cannot be in this process. Null if it is not connected.
   */
  static native long[] flowsOf(int descriptor);

  /** Adds to the number of listeners. */
  static native void listen(int change);

  /** Waits for the next batch of checked events. */
  static native byte[] nextChecked();

  /** Returns once the listeners have had every event that has been logged. */
  static native void flushListeners();

  /** Says once what went wrong, and makes the report incomplete. */
  static native void impair(String what, String cause);

  /** Lets another OS thread run, without unmounting a virtual thread. */
  static native void yieldProcessor();

  /** Has every running thread pass a full fence. False if that failed. */
  static native boolean fenceAll();
}
