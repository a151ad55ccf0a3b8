package queues;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static queues.Queues.ONE;
import static queues.Queues.TWO;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.PriorityBlockingQueue;
import kit.HandOff;
import queues.Queues.Item;

/** Seeing that an element has gone, and collections that were not made by a constructor. */
final class Observations {
  private Observations() {}

  static void cases() {
    all("ArrayBlockingQueue", () -> new ArrayBlockingQueue<>(4));
    all("LinkedBlockingQueue", LinkedBlockingQueue::new);
    all("LinkedBlockingDeque", LinkedBlockingDeque::new);
    all("PriorityBlockingQueue", PriorityBlockingQueue::new);
    all("LinkedTransferQueue", LinkedTransferQueue::new);
    all("ConcurrentLinkedQueue", ConcurrentLinkedQueue::new);
    all("ConcurrentLinkedDeque", ConcurrentLinkedDeque::new);
    all("CopyOnWriteArrayList", CopyOnWriteArrayList::new);
    all("CopyOnWriteArraySet", CopyOnWriteArraySet::new);
    all("ConcurrentSkipListSet", ConcurrentSkipListSet::new);
    all("newKeySet", ConcurrentHashMap::newKeySet);
    removal("DelayQueue", DelayQueue::new);
    HandOff.of("CopyOnWriteArrayList, rarer", CopyOnWriteArrayList<Item>::new)
        .release("add", x -> x.add(ONE))
        .acquire("clone", x -> ((List<?>) x.clone()).get(0))
        .acquire("a sub-list's indexOf", x -> check(x.subList(0, 1).indexOf(ONE) == 0))
        .acquire("containsAll", x -> check(x.containsAll(List.of(ONE))))
        .release("add to a sub-list", x -> x.subList(0, 0).add(ONE));
    HandOff.of("CopyOnWriteArrayList of null", CopyOnWriteArrayList<Item>::new)
        .release("add", x -> x.add(null))
        .acquire("get", x -> x.get(0))
        .acquire("contains", x -> check(x.contains(null)));
    comparator("PriorityBlockingQueue", order -> new PriorityBlockingQueue<>(4, order));
    comparator("ConcurrentSkipListSet", ConcurrentSkipListSet::new);
  }

  private interface Sorted {
    Collection<Item> by(Comparator<Item> order);
  }

  private static void all(String name, Callable<Collection<Item>> factory) {
    removal(name, factory);
    HandOff.of("a deserialized " + name, () -> copy(factory.call()))
        .release("add", x -> x.add(ONE))
        .acquire("iterator", x -> x.iterator().next());
  }

  private static void removal(String name, Callable<Collection<Item>> factory) {
    HandOff.of(
            name + " of one",
            () -> {
              Collection<Item> items = factory.call();
              items.add(ONE);
              return items;
            })
        .release("remove", x -> check(x.remove(ONE)))
        .acquire("isEmpty", x -> check(x.isEmpty()))
        .acquire("size", x -> check(x.size() == 0))
        .acquire("contains", x -> check(!x.contains(ONE)))
        .release("clear", x -> x.clear())
        .release("removeIf", x -> x.removeIf(item -> true))
        .release("an iterator's remove", Observations::removeFirst);
  }

  private static void removeFirst(Collection<Item> items) {
    Iterator<Item> iterator = items.iterator();
    iterator.next();
    try {
      iterator.remove();
    } catch (UnsupportedOperationException snapshot) {
      items.clear();
    }
  }

  private static void comparator(String name, Sorted factory) {
    ordered(
        name + ": inside a comparator that searches another collection",
        () -> {
          List<Item> other = new CopyOnWriteArrayList<>();
          Collection<Item> items =
              factory.by(
                  (left, right) -> {
                    if (!other.contains(left) && left != right) {
                      b();
                    }
                    return left.compareTo(right);
                  });
          inTurn(
              () -> {
                a();
                items.add(ONE);
              },
              () -> items.add(TWO));
        });
  }

  @SuppressWarnings("unchecked")
  private static <T> T copy(T object) throws IOException, ClassNotFoundException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    }
    return (T) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }
}
