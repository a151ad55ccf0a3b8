package queues;

import static queues.Queues.ONE;

import java.util.SequencedCollection;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingDeque;
import kit.HandOff;
import queues.Queues.Item;

/** Sequenced collections and their reversed views. */
final class Reversed21 {
  private Reversed21() {}

  static void cases() {
    sequenced("CopyOnWriteArrayList", CopyOnWriteArrayList::new);
    sequenced("ConcurrentLinkedDeque", ConcurrentLinkedDeque::new);
    sequenced("LinkedBlockingDeque", LinkedBlockingDeque::new);
    sequenced("ConcurrentSkipListSet", ConcurrentSkipListSet::new);
  }

  private static void sequenced(String name, Callable<SequencedCollection<Item>> factory) {
    HandOff.of("a sequenced " + name, factory)
        .release("add", x -> x.add(ONE))
        .acquire("getFirst", x -> x.getFirst())
        .acquire("removeLast", x -> x.removeLast())
        .acquire("reversed getFirst", x -> x.reversed().getFirst())
        .acquire("reversed iterator", x -> x.reversed().iterator().next())
        .acquire("reversed toArray", x -> x.reversed().toArray())
        .release("reversed add", x -> x.reversed().add(ONE));
  }
}
