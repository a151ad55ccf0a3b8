package io.heddle.capture;

import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;
import jdk.internal.vm.annotation.Stable;

/** What probes need to know about a runtime class. It does not keep the class alive. */
public final class ClassInfo extends WeakReference<Class<?>> {
  private static final Tag TAG = new Tag(Class.class);
  private static final long FIELD = TAG.field;

  /** A cache by hash, for classes without a field. */
  private static final ClassInfo[] RECENT = new ClassInfo[FIELD != 0 ? 0 : 1 << 12];

  // Its traits. With the first, they are never 0, which the JIT compiler would not fold.
  private static final int KNOWN = 1;
  private static final int IDLE = 2;
  private static final int GUARDS = 4;
  private static final int SHARED = 8;

  /** The id of its name. */
  final int id;

  /** Whether it belongs to the JDK's machinery, whose fields give no edges of their own. */
  final boolean quiet;

  /** Whether its instances are strings or boxes, which events compare by value. */
  final boolean byValue;

  /** The class itself, if it is never unloaded. */
  @Stable final Class<?> permanent;

  // See Places.
  @Stable final int change;
  @Stable final int use;
  final int changeSite;
  final int useSite;
  @Stable final int origin;
  final int more;

  /** Whether a built-in relation may watch its instances. */
  final boolean watched;

  /** The one that does. */
  @Stable final Property relation;

  final Shape shape;

  // From the shape, for the JIT compiler to fold.
  @Stable final int inner;
  @Stable final int accessOrder;
  @Stable private final int traits;

  /** For each field with {@link Briefs} in the object: its offset, and those of the two words. */
  final char[] briefFields;

  final int[] briefWords;

  /** Whether its static initializer has asked for a lock, and which of those it had already. */
  volatile boolean initializerAsks;

  volatile Nesting.Hold needs;

  /** See {@link Reachability}. */
  boolean wasFencedUntied;

  /** The thread that is running its static initializer, if one is. */
  public volatile Strand initializer;

  private final char[] words;
  private final char[] staticWords;

  /**
   * A bit for every four bytes of an instance, set where a field is inherited from such a class.
   */
  private final long quietFields;

  private final long[] facts;
  private volatile int[] parts;
  private final int[] overrides;
  private final int[] lockNames = new int[2];
  private Call calls;

  /** A method that was called by its name. */
  private static final class Call {
    final String name;
    final int arity;
    final int call;
    final Call next;

    Call(String name, int arity, int call, Call next) {
      this.name = name;
      this.arity = arity;
      this.call = call;
      this.next = next;
    }
  }

  /** The first word of the type tests, which few specs go past. */
  @Stable private final long firstTests;

  private ClassInfo(Class<?> type) {
    super(type);
    facts = Native.describe(type);
    firstTests = facts[Native.CLASS_TESTS];
    id = (int) facts[Native.CLASS_ID];
    quiet = facts[Native.CLASS_QUIET] != 0;
    watched = facts[Native.CLASS_RELATION] >= 0;
    relation = watched ? Property.at((int) facts[Native.CLASS_RELATION]) : null;
    overrides = watched ? Native.overrides(type) : null;
    shape = Shape.of(type, watched, facts[Native.CLASS_CONCURRENT] != 0);
    inner = shape.inner;
    accessOrder = shape.accessOrder;
    traits =
        KNOWN
            | (watched || shape.view != 0 ? 0 : IDLE)
            | (shape.guards ? GUARDS : 0)
            | (shape.isConcurrent || shape.view != 0 ? SHARED : 0);
    byValue = Values.comparesByValue(type);
    permanent = type.getModule() == Object.class.getModule() && !type.isHidden() ? type : null;
    quietFields = quiet ? 0 : concurrentFields(type);
    Places places = new Places(type);
    words = places.words;
    staticWords = places.staticWords;
    change = places.change;
    use = places.use;
    changeSite = places.changeSite;
    useSite = places.useSite;
    origin = places.origin;
    more = places.more;
    briefFields = places.briefFields;
    briefWords = places.briefWords;
  }

  @ForceInline
  public static ClassInfo of(Class<?> type) {
    if (FIELD != 0) {
      return Log.U.getReference(type, FIELD) instanceof ClassInfo info ? info : find(type);
    }
    ClassInfo info = RECENT[System.identityHashCode(type) & (RECENT.length - 1)];
    return info != null && info.get() == type ? info : find(type);
  }

  /** False for a class that may be unloaded. */
  @ForceInline
  public boolean is(Class<?> type) {
    return permanent == type;
  }

  /** Whether no built-in relation watches its instances, or what they are views of. */
  @ForceInline
  public boolean isIdle() {
    return (traits & IDLE) != 0;
  }

  /** See {@link Shape#guards}. */
  @ForceInline
  public boolean guards() {
    return (traits & GUARDS) != 0;
  }

  /** Whether an instance is concurrent, or may be a view of what is. */
  @ForceInline
  public boolean mayBeShared() {
    return (traits & SHARED) != 0;
  }

  /** Whether the call may end in the program's code, or in a lock, before it touches the object. */
  boolean overrides(int call) {
    if ((call & Watched.PASSED) != 0) {
      return overrides.length != 0 && permanent == null;
    }
    for (int selector : overrides) {
      if (selector == call >>> Watched.SELECTOR_SHIFT) {
        return true;
      }
    }
    return false;
  }

  /** See {@link Native#callOf}. */
  public int callOf(String name, int arity) {
    Call known = calls;
    while (known != null && !(known.arity == arity && known.name.equals(name))) {
      known = known.next;
    }
    if (known == null) {
      calls = known = new Call(name, arity, Native.callOf(get(), name, arity), calls);
    }
    return known.call;
  }

  int lockName(boolean initialization) {
    int at = initialization ? 1 : 0;
    return lockNames[at] != 0
        ? lockNames[at]
        : (lockNames[at] = Native.lockName(get(), initialization));
  }

  /** Whether instances pass one of the type tests that the specs' guards were compiled to. */
  @ForceInline
  public boolean passes(int test) {
    long tests = test < Long.SIZE ? firstTests : facts[Native.CLASS_TESTS + (test >>> 6)];
    return (tests & 1L << test) != 0;
  }

  /** The offset of the word in which instances keep the variable with this key, or 0. */
  @ForceInline
  long word(long key) {
    return lookUp(words, key);
  }

  /** As {@link #word}, for the class's own static fields. */
  long staticWord(long offset) {
    return lookUp(staticWords, offset);
  }

  /** The offsets of the fields by which an instance holds its parts. */
  int[] parts() {
    int[] all = parts;
    if (all == null) {
      Class<?> type = get();
      Class<?> parent = type.getSuperclass();
      all = parent == null ? new int[0] : of(parent).parts();
      String names = Native.partFields(type);
      for (int start = 0, end; (end = names.indexOf(';', start)) >= 0; start = end + 1) {
        int[] more = new int[all.length + 1];
        System.arraycopy(all, 0, more, 0, all.length);
        more[all.length] = (int) Log.U.objectFieldOffset(type, names.substring(start, end));
        all = more;
      }
      parts = all;
    }
    return all;
  }

  @ForceInline
  boolean isQuietAt(long offset) {
    return quiet || offset < 4 * Long.SIZE && (quietFields & 1L << (offset >>> 2)) != 0;
  }

  @ForceInline
  private static long lookUp(char[] table, long key) {
    long index = key + Places.KEYS;
    return index >= 0 && index < table.length ? table[(int) index] : 0;
  }

  /** The volatile fields that a subclass of a future, a phaser or the like has from the JDK. */
  private static long concurrentFields(Class<?> type) {
    long fields = 0;
    for (Class<?> each = type.getSuperclass(); each != null; each = each.getSuperclass()) {
      if (each.getPackageName().equals("java.util.concurrent")) {
        for (Field field : each.getDeclaredFields()) {
          if (Modifier.isVolatile(field.getModifiers())
              && !Modifier.isStatic(field.getModifiers())) {
            long offset = Log.U.objectFieldOffset(field);
            fields |= offset < 4 * Long.SIZE ? 1L << (offset >>> 2) : 0;
          }
        }
      }
    }
    return fields;
  }

  @DontInline
  private static ClassInfo find(Class<?> type) {
    if (TAG.get(type) == null) {
      TAG.replace(type, null, new ClassInfo(type));
    }
    ClassInfo info = (ClassInfo) TAG.get(type);
    if (FIELD == 0) {
      RECENT[System.identityHashCode(type) & (RECENT.length - 1)] = info;
    }
    return info;
  }
}
