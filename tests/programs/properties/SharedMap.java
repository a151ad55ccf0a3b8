import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

final class SharedMap {
  private SharedMap() {}

  static void passing() throws Exception {
    for (Map<Integer, Integer> safe :
        List.<Map<Integer, Integer>>of(
            new Hashtable<>(),
            new ConcurrentHashMap<>(),
            Collections.synchronizedMap(new HashMap<>()))) {
      Kit.race(() -> safe.put(1, 1), () -> safe.put(2, 2));
    }
    Map<Integer, Integer> map = new HashMap<>();
    Kit.handOver(() -> map.put(1, 1), () -> map.put(2, 2));
    Kit.locked(map, () -> map.remove(2), () -> map.get(2));
    Kit.race(() -> map.get(1), () -> map.entrySet().forEach(entry -> {}));
  }

  static void failing() throws Exception {
    Map<Integer, Integer> map = new HashMap<>();
    Kit.race(() -> map.put(1, 1), () -> map.put(2, 2)); // unordered
    Kit.race(() -> map.get(3), () -> map.computeIfAbsent(3, key -> key)); // unordered
    Kit.race(() -> map.remove(3), () -> map.entrySet()); // unordered
    Kit.race(() -> map.clear(), () -> Map.copyOf(map)); // unordered
    LinkedHashMap<Integer, Integer> linked = new LinkedHashMap<>();
    Kit.race(() -> linked.put(1, 1), () -> linked.containsKey(1)); // unordered
    TreeMap<Integer, Integer> sorted = new TreeMap<>(Map.of(1, 1));
    Kit.race(() -> sorted.pollFirstEntry(), () -> sorted.floorKey(1)); // unordered
    Map<TimeUnit, Integer> units = new EnumMap<>(TimeUnit.class);
    Kit.race(() -> units.put(TimeUnit.DAYS, 1), () -> units.size()); // unordered
  }
}
