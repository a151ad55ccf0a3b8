import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;

final class SynchronizedIteration {
  private SynchronizedIteration() {}

  static void passing() throws Exception {
    List<Integer> list = Collections.synchronizedList(new ArrayList<>());
    Kit.holding(list, () -> list.iterator());
    list.forEach(element -> {});
    Map<Integer, Integer> map = Collections.synchronizedMap(new HashMap<>());
    Kit.holding(map, () -> map.keySet().iterator());
  }

  static void failing() {
    Collections.synchronizedList(new ArrayList<>()).iterator(); // violation
    Collections.synchronizedSet(new HashSet<>()).stream(); // violation
  }
}
