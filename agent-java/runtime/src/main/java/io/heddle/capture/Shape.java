package io.heddle.capture;

/** What the built-in checks read of the JDK's collections. An offset is 0 if there is no field. */
final class Shape {
  /**
   * The names under which the views, wrappers and iterators of {@code java.util} keep their base.
   */
  private static final String[] BASES = {
    "root", "c", "m", "map", "tree", "collection", "list", "base", "q", "this$0"
  };

  private static final Shape NONE = new Shape();

  /** Of what it is a view of. */
  int view;

  /** For a stream, whose base is its first stage: of the spliterator there. */
  int source;

  /** Of the map behind a set. */
  int inner;

  // Two ints that change with its size.
  int size;
  int head;

  int accessOrder;

  /** Whether it takes a lock around each call on its base. */
  boolean guards;

  /** Whether it is an atomic, or a collection that is made for several threads. */
  boolean isConcurrent;

  private Shape() {}

  static Shape of(Class<?> type, boolean watched, boolean concurrent) {
    Class<?> known = type;
    while (known != null && known.getClassLoader() != null) {
      known = known.getSuperclass();
    }
    String name = known == null ? "" : known.getName();
    boolean isUtil = name.startsWith("java.util.") && name.lastIndexOf('.') == 9;
    Shape shape = new Shape();
    shape.isConcurrent = concurrent;
    if (isUtil && watched) {
      shape.inner = first(known, 'L', "map", "m");
      shape.size = first(known, 'I', "size", "tail");
      shape.head = name.equals("java.util.ArrayDeque") ? first(known, 'I', "head") : 0;
      shape.accessOrder = first(known, 'Z', "accessOrder");
    } else if (isUtil && (name.indexOf('$') > 0 || name.endsWith("View"))) {
      shape.view = first(known, 'L', BASES);
      shape.guards = name.startsWith("java.util.Collections$Synchronized");
    } else if (name.startsWith("java.util.stream.")) {
      shape.source = first(known, 'L', "sourceSpliterator");
      shape.view = shape.source == 0 ? 0 : first(known, 'L', "sourceStage");
    }
    return isUtil || concurrent || shape.view != 0 ? shape : NONE;
  }

  /** The first instance field of these names whose descriptor begins with this letter. */
  private static int first(Class<?> type, char sort, String... names) {
    for (Class<?> each = type; each != null; each = each.getSuperclass()) {
      String fields = Native.instanceFields(each);
      for (String name : names) {
        if (fields.contains(";" + sort + name + ";")) {
          return (int) Log.U.objectFieldOffset(each, name);
        }
      }
    }
    return 0;
  }
}
