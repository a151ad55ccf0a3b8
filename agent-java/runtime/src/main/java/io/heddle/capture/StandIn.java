package io.heddle.capture;

/**
 * Takes the place, in events, of an iterator that never leaves its method. A thread uses a few of
 * these over and over, which spares each such iterator a hash, a shadow and a collection.
 */
public final class StandIn {
  /** Loops that are nested deeper than this, through recursion, get shadows. */
  private static final int PER_THREAD = 32;

  final int id;

  /** Of the iterator; null until there has been one. */
  ClassInfo type;

  /** Whether the iterator is still in use. */
  public boolean busy;

  private StandIn next;

  private StandIn(int id) {
    this.id = id;
  }

  /** A stand-in for an iterator that the collection has just returned, or null. */
  public static StandIn of(Strand strand, Object collection, Object iterator) {
    StandIn idle = ClassInfo.of(collection.getClass()).makesIterators ? idle(strand) : null;
    if (idle == null || idle.type != null && !EventLog.logDeath(strand, idle.id)) {
      return null;
    }
    ClassInfo type = ClassInfo.of(iterator.getClass());
    // A store would pay the collector's barrier.
    if (idle.type != type) {
      idle.type = type;
    }
    idle.busy = true;
    return idle;
  }

  /** Whether each iterator of a class of this name is new, and known to nobody but the caller. */
  static boolean suits(String collection) {
    if (!collection.startsWith("java.util.")) {
      return false;
    }
    return switch (collection.substring("java.util.".length())) {
      case "ArrayDeque",
          "ArrayList",
          "ArrayList$SubList",
          "Arrays$ArrayList",
          "Collections$SingletonList",
          "Collections$SingletonSet",
          "Collections$UnmodifiableCollection",
          "Collections$UnmodifiableList",
          "Collections$UnmodifiableRandomAccessList",
          "Collections$UnmodifiableSet",
          "HashMap$EntrySet",
          "HashMap$KeySet",
          "HashMap$Values",
          "HashSet",
          "ImmutableCollections$List12",
          "ImmutableCollections$ListN",
          "ImmutableCollections$Set12",
          "ImmutableCollections$SetN",
          "LinkedHashMap$LinkedEntrySet",
          "LinkedHashMap$LinkedKeySet",
          "LinkedHashMap$LinkedValues",
          "LinkedHashSet",
          "LinkedList",
          "PriorityQueue",
          "RegularEnumSet",
          "TreeMap$EntrySet",
          "TreeMap$KeySet",
          "TreeMap$Values",
          "TreeSet",
          "Vector",
          "concurrent.ConcurrentHashMap$EntrySetView",
          "concurrent.ConcurrentHashMap$KeySetView",
          "concurrent.ConcurrentHashMap$ValuesView",
          "concurrent.CopyOnWriteArrayList",
          "concurrent.CopyOnWriteArraySet" ->
          true;
      default -> false;
    };
  }

  /** Gives up the ids of a thread that has ended. */
  static void bury(StandIn first) {
    Graves graves = new Graves();
    for (StandIn each = first; each != null; each = each.next) {
      graves.add(each.id);
    }
    graves.flush();
  }

  private static StandIn idle(Strand strand) {
    int count = 0;
    for (StandIn each = strand.standIns; each != null; each = each.next, count++) {
      if (!each.busy) {
        return each;
      }
    }
    int id = count < PER_THREAD ? (int) Native.newId() : 0;
    if (id == 0) {
      return null;
    }
    StandIn fresh = new StandIn(id);
    fresh.next = strand.standIns;
    strand.standIns = fresh;
    return fresh;
  }
}
