import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;

final class IteratorRemove {
  private IteratorRemove() {}

  static void passing() {
    ListIterator<Integer> iterator = new ArrayList<>(List.of(1, 2)).listIterator();
    iterator.add(0);
    while (iterator.hasNext()) {
      iterator.set(iterator.next());
      iterator.remove();
    }
    iterator.previous();
    iterator.remove();
  }

  static void failing() {
    Iterator<Integer> iterator = new ArrayList<>(List.of(1, 2)).iterator();
    iterator.next();
    iterator.remove();
    Kit.refused(() -> iterator.remove()); // violation
    ListIterator<Integer> editor = new ArrayList<>(List.of(1, 2)).listIterator();
    editor.next();
    editor.add(3);
    Kit.refused(() -> editor.set(4)); // violation
  }
}
