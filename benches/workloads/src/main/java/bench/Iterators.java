package bench;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** Nothing but {@code hasNext} and {@code next}, ten calls an iterator. The size is the calls. */
record Iterators(int calls) implements Workload {
  @Override
  public void round() {
    List<Integer> list = new ArrayList<>(List.of(1, 2, 3, 4, 5));
    long sum = 0;
    for (int i = 0; i < calls / 10; i++) {
      sum += sum(list);
    }
    Workload.check(sum == calls / 10 * 15L, "each element was seen");
  }

  private static int sum(List<Integer> list) {
    Iterator<Integer> iterator = list.iterator();
    int sum = 0;
    for (int i = 0; i < 5 && iterator.hasNext(); i++) {
      sum += iterator.next();
    }
    return sum;
  }
}
