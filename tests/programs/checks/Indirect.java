import static kit.Schedule.inTurn;
import static kit.Schedule.use;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** Scenarios of {@code thread-safety} in which an object is reached indirectly, or not changed. */
final class Indirect {
  private Indirect() {}

  @SuppressWarnings("serial")
  static final class Names extends ArrayList<String> {}

  @SuppressWarnings("serial")
  static final class LockedNames extends ArrayList<String> {
    @Override
    public synchronized boolean add(String name) {
      return super.add(name);
    }
  }

  public static void keySet() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    Set<String> keys = map.keySet();
    inTurn(
        () -> map.put("b", 2), // found
        () -> keys.contains("a")); // found
  }

  public static void changeThroughValues() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    Collection<Integer> values = map.values();
    inTurn(
        () -> values.clear(), // found
        () -> map.get("a")); // found
  }

  public static void twoViewsThatRead() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    Set<String> keys = map.keySet();
    Collection<Integer> values = map.values();
    inTurn(() -> keys.contains("a"), () -> values.size());
  }

  public static void subList() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    List<String> head = list.subList(0, 1);
    inTurn(
        () -> head.add("c"), // found
        () -> list.size()); // found
  }

  public static void headMap() throws Exception {
    TreeMap<String, Integer> map = new TreeMap<>();
    Map<String, Integer> head = map.headMap("m");
    inTurn(
        () -> head.put("a", 1), // found
        () -> map.get("z")); // found
  }

  public static void unmodifiableWrapper() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    List<String> wrapper = Collections.unmodifiableList(list);
    inTurn(
        () -> list.add("c"), // found
        () -> wrapper.get(0)); // found
  }

  public static void setFromMap() throws Exception {
    Set<String> set = Collections.newSetFromMap(new IdentityHashMap<>());
    inTurn(
        () -> set.add("a"), // found
        () -> set.add("b")); // found
  }

  public static void setFromConcurrentMap() throws Exception {
    Set<String> set = Collections.newSetFromMap(new ConcurrentHashMap<>());
    inTurn(() -> set.add("a"), () -> set.add("b"));
  }

  public static void synchronizedWrapper() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    List<String> wrapper = Collections.synchronizedList(list);
    inTurn(() -> wrapper.add("c"), () -> wrapper.add("d"));
  }

  public static void aroundASynchronizedWrapper() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    List<String> wrapper = Collections.synchronizedList(list);
    inTurn(
        () -> list.add("c"), // found
        () -> wrapper.size()); // found
  }

  public static void snapshot() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    List<String> copy = List.copyOf(list);
    inTurn(() -> list.add("c"), () -> copy.get(0));
  }

  public static void iterator() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    Iterator<String> items = list.iterator();
    inTurn(
        () -> items.next(), // found
        () -> list.add("c")); // found
  }

  public static void removeThroughAnIterator() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    Iterator<String> keys = map.keySet().iterator();
    keys.next();
    inTurn(
        () -> keys.remove(), // found
        () -> map.size()); // found
  }

  public static void anIteratorEach() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    inTurn(() -> list.iterator().next(), () -> list.iterator().next());
  }

  public static void argumentOfAddAll() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    inTurn(
        () -> list.add("c"), // found
        () -> new HashSet<String>().addAll(list)); // found
  }

  public static void argumentOfPutAll() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    inTurn(
        () -> new TreeMap<String, Integer>().putAll(map), // found
        () -> map.remove("a")); // found
  }

  public static void argumentThatIsOnlyRead() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    inTurn(() -> new HashSet<String>().addAll(list), () -> new ArrayDeque<String>().addAll(list));
  }

  public static void concatenatedList() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    inTurn(
        () -> list.add("c"), // found
        () -> use("items: " + list)); // found
  }

  public static void concatenatedBuilder() throws Exception {
    StringBuilder text = new StringBuilder();
    inTurn(
        () -> text.append("a"), // found
        () -> use("text: " + text)); // found
  }

  public static void subclass() throws Exception {
    Names names = new Names();
    inTurn(
        () -> names.add("a"), // found
        () -> names.add("b")); // found
  }

  public static void subclassThatLocks() throws Exception {
    LockedNames names = new LockedNames();
    inTurn(() -> names.add("a"), () -> names.add("b"));
  }

  public static void accessOrder() throws Exception {
    Map<String, Integer> map = new LinkedHashMap<>(4, 0.75f, true);
    map.putAll(Map.of("a", 1));
    map.put("b", 2);
    inTurn(
        () -> map.get("a"), // found
        () -> map.get("b")); // found
  }

  public static void insertionOrder() throws Exception {
    Map<String, Integer> map = new LinkedHashMap<>(Map.of("a", 1, "b", 2));
    inTurn(() -> map.get("a"), () -> map.get("b"));
  }

  public static void computeIfAbsentThatHits() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    inTurn(
        () -> map.computeIfAbsent("a", String::length),
        () -> map.computeIfAbsent("a", String::length));
  }

  public static void computeIfAbsentThatMisses() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    inTurn(
        () -> map.computeIfAbsent("b", String::length), // found
        () -> map.get("a")); // found
  }

  public static void hitBesideAChange() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    inTurn(
        () -> map.computeIfAbsent("a", String::length), // found
        () -> map.put("b", 2)); // found
  }

  public static void removeThatMisses() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    inTurn(() -> map.remove("b"), () -> map.get("a"));
  }

  public static void removeThatHits() throws Exception {
    Map<String, Integer> map = new HashMap<>(Map.of("a", 1));
    inTurn(
        () -> map.remove("a"), // found
        () -> map.get("b")); // found
  }

  public static void removeFromAListThatMisses() throws Exception {
    List<String> list = new ArrayList<>(List.of("a", "b"));
    inTurn(() -> list.remove("c"), () -> list.size());
  }

  public static void bitSet() throws Exception {
    BitSet bits = new BitSet();
    inTurn(
        () -> bits.set(1), // found
        () -> bits.get(2)); // found
  }

  public static void relativeReadsOfABuffer() throws Exception {
    ByteBuffer buffer = ByteBuffer.allocate(8);
    inTurn(
        () -> buffer.get(), // found
        () -> buffer.get()); // found
  }

  public static void absoluteReadsOfABuffer() throws Exception {
    ByteBuffer buffer = ByteBuffer.allocate(8);
    inTurn(() -> buffer.get(0), () -> buffer.get(1));
  }
}
