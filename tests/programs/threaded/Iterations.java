import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Another thread adds to a list around an iteration, with nothing to order the two. */
public final class Iterations {
  public static void main(String[] args) {
    for (String moment : args) {
      List<String> called = new ArrayList<>(List.of("a"));
      iterate(called, moment + " by call", item -> called.add(item));
      List<String> referred = new ArrayList<>(List.of("a"));
      iterate(referred, moment + " by reference", referred::add);
    }
  }

  private static void iterate(List<String> list, String name, Consumer<String> add) {
    // Opaque access paces the threads without ordering them.
    AtomicInteger step = new AtomicInteger();
    Runnable adder =
        () -> {
          await(step, 1);
          add.accept("b");
          step.setOpaque(2);
        };
    new Thread(adder, name).start();
    letAdd(step, name.startsWith("before"));
    Iterator<String> iterator = list.iterator();
    iterator.next();
    letAdd(step, name.startsWith("during"));
    if (name.startsWith("during")) {
      try {
        iterator.next();
      } catch (java.util.ConcurrentModificationException e) {
        return;
      }
    }
    iterator = null;
    System.gc();
    letAdd(step, name.startsWith("after"));
  }

  private static void letAdd(AtomicInteger step, boolean now) {
    if (now) {
      step.setOpaque(1);
      await(step, 2);
    }
  }

  private static void await(AtomicInteger step, int wanted) {
    while (step.getOpaque() != wanted) {
      Thread.yield();
    }
  }
}
