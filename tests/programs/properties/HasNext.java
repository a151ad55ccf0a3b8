import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;

final class HasNext {
  private HasNext() {}

  static void passing() {
    for (int element : List.of(1, 2)) {
      Integer.signum(element);
    }
    ListIterator<Integer> iterator = new ArrayList<>(List.of(1)).listIterator();
    if (iterator.hasNext() && iterator.hasNext()) {
      iterator.next();
      iterator.previous();
      iterator.next();
    }
  }

  static void failing() {
    List.of(1).iterator().next(); // violation
    Iterator<Integer> iterator = List.of(1, 2).iterator();
    if (iterator.hasNext()) {
      iterator.next();
      iterator.next(); // violation
    }
  }
}
