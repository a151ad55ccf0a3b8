import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

final class SafeMapIterator {
  private SafeMapIterator() {}

  static void passing() throws Exception {
    Map<Integer, Integer> map = new HashMap<>();
    Set<Integer> keys = map.keySet();
    map.put(1, 1);
    map.put(2, 2);
    for (int key : keys) {
      map.put(key, 0);
      map.remove(-key);
    }
    Kit.Step loop =
        () -> {
          for (int value : map.values()) {
            Integer.signum(value);
          }
        };
    Kit.race(loop, loop);
    map.clear();
    Map<Integer, Integer> concurrent = new ConcurrentHashMap<>(Map.of(1, 1, 2, 2));
    for (int key : concurrent.keySet()) {
      concurrent.remove(key);
    }
    Kit.race(() -> concurrent.put(3, 3), () -> concurrent.values().iterator().hasNext());
  }

  static void failing() {
    Map<Integer, Integer> map = new HashMap<>(Map.of(1, 1, 2, 2));
    Iterator<Integer> keys = map.keySet().iterator();
    map.put(3, 3);
    Kit.refused(() -> keys.next()); // violation
    Iterator<Integer> values = map.values().iterator();
    map.remove(3);
    Kit.refused(() -> values.next()); // violation
  }
}
