package tasks;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;

import java.util.stream.Gatherer;
import java.util.stream.IntStream;

/** A sequential gatherer in a parallel stream. */
final class Gatherers25 {
  private Gatherers25() {}

  static void cases() {
    Gatherer<Integer, Void, Integer> gatherer =
        Gatherer.ofSequential(
            (state, element, downstream) -> {
              a();
              b();
              return downstream.push(element);
            });
    ordered(
        "a sequential gatherer, each element to the next",
        () -> {
          for (int round = 0; round < 300; round++) {
            IntStream.range(0, 64).boxed().parallel().gather(gatherer).toList();
          }
        });
  }
}
