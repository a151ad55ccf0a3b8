package io.heddle.capture;

import java.util.UUID;

/**
 * The look-ups and changes of one concurrent collection or atomic, for {@code check-then-act}. Each
 * key has a {@link Place}, whose write is the last act and whose reads are the other changes.
 *
 * <p>A call is compared before it is made, so the order that it gives itself does not count.
 */
public final class Updates extends Place {
  // The events of the property.
  private static final int CHECK = 0;
  private static final int ACT = 1;
  private static final int CHANGE = 2;

  /** The most keys that are remembered. A new one takes the place of an old one. */
  private static final int MOST = 1024;

  private static final Entry[] NONE = {};

  private Entry[] entries = NONE;
  private int evictions;

  private static final class Entry extends Place {
    final long hash;

    Entry(long hash) {
      super(0);
      this.hash = hash;
    }
  }

  private Updates() {
    super(UPDATES);
  }

  /**
   * A look-up on which the change at {@code act} depends. If that takes the value which was read,
   * any change in between is lost. Otherwise another thread must have passed the same test.
   */
  public static void check(
      Strand strand, Object object, Object key, boolean takesValue, int act, int site) {
    Place place = of(object, key);
    if (place == null || Briefs.take(strand, site) == 0) {
      return;
    }
    strand.checked()[act & Strand.CHECKED - 1] = place;
    Rivals rivals = strand.rivals().start(site);
    long last = place.write;
    if (takesValue || Briefs.site(last) == act) {
      rivals.addBrief(strand, last, ACT);
    }
    if (takesValue) {
      place.listReads(strand, rivals, CHANGE);
    }
    handOver(strand, rivals, object, CHECK, site);
  }

  /** It is an act if the thread's last look-up for this site was of the same key. */
  public static void change(Strand strand, Object object, Object key, boolean mayAct, int site) {
    Place place = of(object, key);
    long brief = place == null ? 0 : Briefs.take(strand, site);
    if (brief == 0) {
      return;
    }
    Place[] checked = mayAct ? strand.checked() : null;
    boolean acts = mayAct && checked[site & Strand.CHECKED - 1] == place;
    Rivals rivals = strand.rivals().start(site);
    rivals.addBrief(strand, place.write, ACT);
    if (acts) {
      checked[site & Strand.CHECKED - 1] = null;
      place.listReads(strand, rivals, CHANGE);
      place.forgetReads();
      place.write = brief;
    } else {
      place.addRead(strand, brief);
    }
    handOver(strand, rivals, object, acts ? ACT : CHANGE, site);
  }

  private static void handOver(Strand strand, Rivals rivals, Object object, int event, int site) {
    Property property = Property.at(Checks.CHECK_THEN_ACT);
    property.countEvent(strand, event);
    rivals.handOver(strand, ClassInfo.of(object.getClass()).id, property.event(event, 0), site);
  }

  /** A null key stands for the whole. Null unless threads may share the object. */
  private static Place of(Object object, Object key) {
    ClassInfo type = ClassInfo.of(object.getClass());
    for (int hops = 0; !type.shape.isConcurrent; hops++) {
      object =
          type.shape.view == 0 || hops > 2 ? null : Log.U.getReference(object, type.shape.view);
      if (object == null) {
        return null;
      }
      type = ClassInfo.of(object.getClass());
    }
    Attachment found = find(object, type, UPDATES);
    Updates updates = (Updates) (found != null ? found : new Updates().attachTo(object, type));
    return updates == null || key == null ? updates : updates.entry(hash(key));
  }

  /** Only the JDK's value classes are asked: any other method would be the program's. */
  private static long hash(Object key) {
    long hash;
    if (key instanceof String text) {
      hash = (long) text.length() << Integer.SIZE | text.hashCode() & 0xFFFF_FFFFL;
    } else if (Values.isIntegral(key)) {
      hash = ((Number) key).longValue();
    } else if (key instanceof UUID || Values.comparesByValue(key.getClass())) {
      hash = key.hashCode();
    } else {
      hash = System.identityHashCode(key);
    }
    return (hash + ((long) ClassInfo.of(key.getClass()).id << 48)) * 0x9E37_79B9_7F4A_7C15L;
  }

  private Entry entry(long hash) {
    Entry[] all = entries;
    Entry entry = all == NONE ? null : all[(int) (hash >>> 40) & all.length - 1];
    if (entry != null && entry.hash == hash) {
      return entry;
    }
    if (all == NONE || entry != null && all.length < MOST && ++evictions > all.length / 64) {
      Entry[] grown = new Entry[Math.max(4 * all.length, 4)];
      for (Entry each : all) {
        if (each != null) {
          grown[(int) (each.hash >>> 40) & grown.length - 1] = each;
        }
      }
      entries = all = grown;
      evictions = 0;
    }
    return all[(int) (hash >>> 40) & all.length - 1] = new Entry(hash);
  }
}
