package queues;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static queues.Queues.ONE;
import static queues.Queues.TWO;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import kit.HandOff;
import queues.Queues.Item;

/** The concurrent collections that are not queues. */
final class ListsAndSets {
  private ListsAndSets() {}

  static void cases() {
    Queues.collection("CopyOnWriteArrayList", CopyOnWriteArrayList::new);
    HandOff.of("CopyOnWriteArrayList", CopyOnWriteArrayList<Item>::new)
        .release("add at an index", x -> x.add(0, ONE))
        .acquire("get", x -> x.get(0))
        .acquire("indexOf", x -> x.indexOf(ONE))
        .acquire("listIterator", x -> x.listIterator().next())
        .acquire("subList", x -> x.subList(0, 1).get(0))
        .acquire("remove at an index", x -> x.remove(0))
        .acquire("set", x -> x.set(0, TWO))
        .acquire("addIfAbsent", x -> check(!x.addIfAbsent(ONE)))
        .release("addIfAbsent", x -> x.addIfAbsent(ONE))
        .release("addAllAbsent", x -> x.addAllAbsent(List.of(ONE)));
    HandOff.of("CopyOnWriteArrayList of one", () -> new CopyOnWriteArrayList<>(List.of(TWO)))
        .release("set", x -> x.set(0, ONE))
        .acquire("get", x -> x.get(0))
        .release("replaceAll", x -> x.replaceAll(item -> ONE));
    unordered(
        "CopyOnWriteArrayList, another element",
        () -> {
          List<Item> list = new CopyOnWriteArrayList<>();
          inTurn(
              () -> list.add(ONE),
              () -> {
                a();
                list.add(TWO);
              },
              () -> {
                list.get(0);
                b();
              });
        });
    unordered(
        "CopyOnWriteArrayList, an older snapshot",
        () -> {
          List<Item> list = new CopyOnWriteArrayList<>(List.of(ONE));
          Iterator<Item> snapshot = list.iterator();
          inTurn(
              () -> {
                a();
                list.add(TWO);
              },
              () -> {
                snapshot.forEachRemaining(item -> {});
                b();
              });
        });
    set("CopyOnWriteArraySet", CopyOnWriteArraySet::new);
    set("ConcurrentSkipListSet", ConcurrentSkipListSet::new);
    set("newKeySet", ConcurrentHashMap::newKeySet);
    set("newSetFromMap", () -> Collections.newSetFromMap(new ConcurrentHashMap<>()));
    HandOff.of("ConcurrentSkipListSet", ConcurrentSkipListSet<Item>::new)
        .release("add", x -> x.add(ONE))
        .acquire("first", x -> x.first())
        .acquire("last", x -> x.last())
        .acquire("pollFirst", x -> x.pollFirst())
        .acquire("pollLast", x -> x.pollLast())
        .acquire("ceiling", x -> x.ceiling(ONE))
        .acquire("lower", x -> x.lower(TWO))
        .acquire("descendingIterator", x -> x.descendingIterator().next())
        .acquire("headSet", x -> x.headSet(TWO).first());
  }

  private static void set(String name, Callable<Set<Item>> factory) {
    Queues.collection(name, factory);
    ordered(
        name + ": an add that finds the element",
        () -> {
          Set<Item> set = factory.call();
          inTurn(
              () -> {
                a();
                set.add(ONE);
              },
              () -> {
                check(!set.add(new Item(1)));
                b();
              });
        });
    unordered(
        name + ": another element",
        () -> {
          Set<Item> set = factory.call();
          inTurn(
              () -> set.add(ONE),
              () -> {
                a();
                set.add(TWO);
              },
              () -> {
                check(set.contains(ONE));
                b();
              });
        });
  }
}
