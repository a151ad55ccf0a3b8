import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;

final class SharedCollection {
  private SharedCollection() {}

  @SuppressWarnings("serial")
  private static final class Locking extends ArrayList<Integer> {
    @Override
    public synchronized boolean add(Integer element) {
      return super.add(element);
    }
  }

  @SuppressWarnings("serial")
  private static final class Plain extends ArrayList<Integer> {}

  static void passing() throws Exception {
    for (Collection<Integer> safe :
        List.<Collection<Integer>>of(
            new Vector<>(),
            new CopyOnWriteArrayList<>(),
            new ConcurrentLinkedQueue<>(),
            Collections.synchronizedList(new ArrayList<>()),
            new Locking())) {
      Kit.race(() -> safe.add(1), () -> safe.add(2));
    }
    List<Integer> list = new ArrayList<>();
    Kit.handOver(() -> list.add(1), () -> list.add(2));
    Kit.locked(list, () -> list.add(3), list::size);
    Kit.race(() -> list.get(0), () -> new ArrayList<>(list).add(4));
    Kit.race(() -> list.set(0, 5), () -> list.set(1, 6));
  }

  static void failing() throws Exception {
    List<Integer> list = new ArrayList<>();
    Kit.race(() -> list.add(1), () -> list.add(2)); // unordered
    Kit.race(() -> list.add(3), () -> list.get(0)); // unordered
    Kit.race(() -> list.add(4), () -> list.stream()); // unordered
    Kit.race(() -> list.add(5), () -> new ArrayList<>(list)); // unordered
    Kit.race(() -> Collections.sort(list), () -> list.size()); // unordered
    Iterable<Integer> iterable = list;
    Kit.race(() -> iterable.iterator(), () -> list.clear()); // unordered
    Kit.race(() -> iterable.forEach(element -> {}), list::clear); // unordered
    Collection<Integer> set = new HashSet<>();
    Kit.race(() -> set.add(1), () -> set.contains(1)); // unordered
    TreeSet<Integer> sorted = new TreeSet<>(List.of(1));
    Kit.race(() -> sorted.pollFirst(), () -> sorted.ceiling(1)); // unordered
    Deque<Integer> deque = new ArrayDeque<>();
    Kit.race(() -> deque.push(1), () -> deque.peekLast()); // unordered
    LinkedList<Integer> linked = new LinkedList<>();
    Kit.race(() -> linked.addFirst(1), () -> linked.getLast()); // unordered
    Queue<Integer> queue = new PriorityQueue<>();
    Kit.race(() -> queue.offer(1), () -> queue.poll()); // unordered
    Set<TimeUnit> units = EnumSet.noneOf(TimeUnit.class);
    Kit.race(() -> units.add(TimeUnit.DAYS), () -> units.isEmpty()); // unordered
    Plain plain = new Plain();
    Kit.race(() -> plain.add(1), () -> plain.add(2)); // unordered
  }
}
