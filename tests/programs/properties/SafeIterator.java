import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

final class SafeIterator {
  private SafeIterator() {}

  static void passing() throws Exception {
    List<Integer> list = new ArrayList<>(List.of(1, 2, 3));
    for (Iterator<Integer> iterator = list.iterator(); iterator.hasNext(); ) {
      list.set(0, iterator.next());
      list.remove("absent");
      iterator.remove();
    }
    Set<Integer> set = new HashSet<>(List.of(1, 2));
    for (int element : set) {
      set.add(element);
    }
    Kit.locked(set, () -> iterate(set), () -> set.add(3));
    List<Integer> copying = new CopyOnWriteArrayList<>(List.of(1, 2));
    for (int element : copying) {
      copying.add(element);
    }
    Kit.race(() -> iterate(copying), () -> copying.add(3));
  }

  static void failing() throws Exception {
    List<Integer> list = new ArrayList<>(List.of(1, 2));
    Iterator<Integer> stale = list.iterator();
    list.add(0, 3);
    Kit.refused(() -> stale.next()); // violation

    List<Integer> before = new ArrayList<>(List.of(1));
    Kit.race(() -> before.add(2), () -> before.iterator().next()); // unordered
    List<Integer> during = new ArrayList<>(List.of(1));
    Iterator<Integer> open = during.iterator();
    Kit.race(() -> during.add(2), () -> Kit.refused(() -> open.next())); // unordered
    List<Integer> after = new ArrayList<>(List.of(1));
    Kit.race(() -> after.iterator().next(), () -> after.add(2)); // unordered
    List<Integer> byRef = new ArrayList<>(List.of(1));
    Kit.race(() -> byRef.iterator().next(), () -> List.of(2).forEach(byRef::add)); // unordered
  }

  private static void iterate(Iterable<Integer> elements) {
    for (int element : elements) {
      Integer.signum(element);
    }
  }
}
