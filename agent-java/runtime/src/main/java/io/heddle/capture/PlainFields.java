package io.heddle.capture;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.ForceInline;
import jdk.internal.vm.annotation.Stable;

/**
 * The fields that {@code data-race} watches, after FastTrack. Each has the {@linkplain Briefs
 * brief} of its last write and of a read, in its object or else in a {@link Place}.
 *
 * <p>An <i>entry</i> has the offsets of those two words, or else that of the field itself.
 */
public final class PlainFields {
  private PlainFields() {}

  // The events of the property.
  static final int READ = 0;
  static final int WRITE = 1;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final int PAGE_BITS = 10;
  private static final int PAGES = 1 << Layout.SITE_BITS - PAGE_BITS;
  private static final long IN_OBJECT = 1L << 62;
  private static final long IGNORED = 1L << 61;
  private static final long STATIC = IN_OBJECT | Place.WRITE << 16 | Place.READ;

  // By site, each written once, so that the JIT compiler folds it into the probe.
  @Stable private static final long[][] ENTRIES = new long[Checks.BRIEFS ? PAGES : 0][];
  @Stable private static final Place[][] STATICS = new Place[Checks.BRIEFS ? PAGES : 0][];

  /** Whether the access adds nothing to one that the object has from this thread. */
  @ForceInline
  public static boolean repeats(Object object, int site, boolean writes) {
    long entry = entry(site);
    return (entry & IN_OBJECT) != 0 && repeats(object, entry, writes);
  }

  @ForceInline
  public static boolean repeatsStatic(int site, boolean writes) {
    Place place = staticPlace(site);
    return place != null && repeats(place, STATIC, writes);
  }

  /** The field is named by its class and its own name, with a slash between them. */
  @ForceInline
  public static void access(Strand strand, Object object, String field, int site, boolean writes) {
    long entry = entry(site);
    entry = entry != 0 ? entry : resolve(object.getClass(), field, site);
    if ((entry & IN_OBJECT) != 0) {
      access(strand, object, entry, site, writes);
    } else if (entry != IGNORED) {
      Place place = Place.of(object, ClassInfo.of(object.getClass()), key(entry));
      if (place != null) {
        access(strand, place, STATIC, site, writes);
      }
    }
  }

  @ForceInline
  public static void accessStatic(
      Strand strand, Class<?> owner, String name, int site, boolean writes) {
    Place place = staticPlace(site);
    access(strand, place != null ? place : resolveStatic(owner, name, site), STATIC, site, writes);
  }

  /** Reads every field that has words in the object, and those that were ever watched beside it. */
  public static void readAll(Strand strand, Object object, int site) {
    ClassInfo type = ClassInfo.of(object.getClass());
    for (int words : type.briefWords) {
      access(strand, object, IN_OBJECT | words & 0xFFFF_FFFFL, site, false);
    }
    Attachment each = type.briefWords.length == 0 ? Attachment.first(object, type) : null;
    for (; each != null; each = each.next()) {
      if (each instanceof Place place && place.key < Attachment.FIELDS) {
        access(strand, place, STATIC, site, false);
      }
    }
  }

  /** Returns whether the thread's own last write of some field was not frozen yet. */
  static boolean freeze(Strand strand, Object object, ClassInfo type) {
    boolean any = false;
    for (int words : type.briefWords) {
      any |= freeze(strand, object, words >>> 16);
    }
    boolean isAside = type.briefWords.length == 0 && type.permanent == null && !Places.anyBriefs;
    Attachment each = isAside ? Attachment.first(object, type) : null;
    for (; each != null; each = each.next()) {
      any |=
          each instanceof Place
              && each.key < Attachment.FIELDS
              && freeze(strand, each, Place.WRITE);
    }
    return any;
  }

  private static boolean freeze(Strand strand, Object home, long at) {
    long write = U.getLong(home, at);
    return (write & Briefs.FROZEN) == 0
        && write != 0
        && strand.owns(Briefs.stamp(write))
        && U.compareAndSetLong(home, at, write, write | Briefs.FROZEN);
  }

  @ForceInline
  private static boolean repeats(Object home, long entry, boolean writes) {
    Strand strand = Strand.known();
    return strand != null
        && (!writes && Briefs.sameTime(U.getLong(home, (char) entry), strand.brief)
            || Briefs.sameTime(U.getLong(home, (char) (entry >>> 16)), strand.brief));
  }

  @ForceInline
  private static void access(Strand strand, Object home, long entry, int site, boolean writes) {
    long brief = Briefs.take(strand, site);
    if (brief == 0) {
      return;
    }
    long writeAt = (char) (entry >>> 16);
    long readAt = (char) entry;
    long write = U.getLong(home, writeAt);
    long read = U.getLong(home, readAt);
    Property.at(Checks.DATA_RACE).countEvent(strand, writes ? WRITE : READ);
    if (writes) {
      U.putLong(home, writeAt, brief);
      if (read != 0 || !Briefs.precedes(write, strand)) {
        takeOver(strand, home, entry, write, read, site);
      }
    } else if (Briefs.precedes(read, strand)) {
      U.putLong(home, readAt, brief | read & Briefs.FROZEN);
      // A write by another thread would have taken this thread's last read away.
      if (!Briefs.sameLap(read, brief) && !Briefs.precedes(write, strand)) {
        askAboutWrite(strand, write, site, -1);
      }
    } else {
      joinReaders(strand, home, entry, brief, site);
    }
  }

  /** In the word of the read, {@link Briefs#FROZEN} says that there are further ones. */
  @DontInline
  private static void joinReaders(Strand strand, Object home, long entry, long brief, int site) {
    long read = U.getLong(home, (char) entry);
    Place place =
        home instanceof Place own ? own : Place.of(home, ClassInfo.of(home.getClass()), key(entry));
    if (place == null) {
      return;
    } else if ((read & Briefs.FROZEN) == 0 && read != 0) {
      U.putLong(home, (char) entry, read | Briefs.FROZEN);
    }
    if (!place.addRead(strand, brief)) {
      askAboutWrite(strand, U.getLong(home, (char) (entry >>> 16)), site, -1);
    }
  }

  @ForceInline
  private static void takeOver(
      Strand strand, Object home, long entry, long write, long read, int site) {
    U.putLong(home, (char) entry, 0);
    if ((read & Briefs.FROZEN) != 0
        || !Briefs.precedes(write, strand)
        || !Briefs.precedes(read, strand)) {
      askAboutAll(strand, home, entry, write, read, site);
    }
  }

  @DontInline
  private static void askAboutAll(
      Strand strand, Object home, long entry, long write, long read, int site) {
    Rivals rivals = strand.rivals().start(site);
    rivals.addBrief(strand, write, WRITE);
    rivals.addBrief(strand, read, READ);
    if ((read & Briefs.FROZEN) != 0) {
      Object found =
          home instanceof Place
              ? home
              : Attachment.find(home, ClassInfo.of(home.getClass()), key(entry));
      if (found instanceof Place place) {
        place.listReads(strand, rivals, READ);
        place.forgetReads();
      }
    }
    handOver(strand, rivals, WRITE, site, -1);
  }

  @DontInline
  static void askAboutWrite(Strand strand, long write, int site, int index) {
    if ((write & Briefs.FROZEN) == 0) {
      Rivals rivals = strand.rivals().start(site);
      rivals.addBrief(strand, write, WRITE);
      handOver(strand, rivals, READ, site, index);
    }
  }

  /** The index is -1 for a field. */
  static void handOver(Strand strand, Rivals rivals, int event, int site, int index) {
    long subject = index + 1L << Integer.SIZE | Layout.VARIABLE_NAMES + site;
    rivals.handOver(strand, subject, Property.at(Checks.DATA_RACE).event(event, 0), site);
  }

  private static int key(long entry) {
    return Attachment.FIELDS - (char) entry;
  }

  @ForceInline
  private static long entry(int site) {
    long[] page = ENTRIES[site >>> PAGE_BITS];
    return page == null ? 0 : page[site & (1 << PAGE_BITS) - 1];
  }

  @ForceInline
  private static Place staticPlace(int site) {
    Place[] page = STATICS[site >>> PAGE_BITS];
    return page == null ? null : page[site & (1 << PAGE_BITS) - 1];
  }

  /** If two threads race, one page is lost, with entries that are resolved again. */
  @DontInline
  private static long resolve(Class<?> type, String field, int site) {
    int slash = field.indexOf('/');
    while (type != null
        && !(type.getName().length() == slash && field.startsWith(type.getName()))) {
      type = type.getSuperclass();
    }
    long entry = type == null ? IGNORED : entryIn(type, field.substring(slash + 1));
    if (ENTRIES[site >>> PAGE_BITS] == null) {
      ENTRIES[site >>> PAGE_BITS] = new long[1 << PAGE_BITS];
    }
    return ENTRIES[site >>> PAGE_BITS][site & (1 << PAGE_BITS) - 1] = entry;
  }

  private static long entryIn(Class<?> type, String name) {
    long offset = U.objectFieldOffset(type, name);
    ClassInfo info = ClassInfo.of(type);
    for (int i = 0; i < info.briefFields.length; i++) {
      if (info.briefFields[i] == offset) {
        return IN_OBJECT | info.briefWords[i] & 0xFFFF_FFFFL;
      }
    }
    return offset > Character.MAX_VALUE ? IGNORED : offset;
  }

  @DontInline
  private static Place resolveStatic(Class<?> owner, String name, int site) {
    Class<?> type = Offsets.declarer(owner, name);
    int key = Attachment.FIELDS - (int) U.objectFieldOffset(type, name);
    // The class's description stands in for it: the class itself has its tag in that place.
    Place place = Place.of(ClassInfo.of(type), ClassInfo.of(ClassInfo.class), key);
    if (STATICS[site >>> PAGE_BITS] == null) {
      STATICS[site >>> PAGE_BITS] = new Place[1 << PAGE_BITS];
    }
    return STATICS[site >>> PAGE_BITS][site & (1 << PAGE_BITS) - 1] = place;
  }
}
