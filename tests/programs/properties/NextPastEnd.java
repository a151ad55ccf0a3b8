import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import java.util.StringTokenizer;

final class NextPastEnd {
  private NextPastEnd() {}

  static void passing() {
    ListIterator<Integer> iterator = new ArrayList<>(List.of(1)).listIterator(1);
    if (!iterator.hasNext()) {
      iterator.previous();
      iterator.next();
    }
  }

  static void failing() {
    Iterator<Integer> iterator = new ArrayList<Integer>().iterator();
    iterator.hasNext();
    Kit.refused(() -> iterator.next()); // violation
    StringTokenizer tokens = new StringTokenizer("");
    tokens.hasMoreTokens();
    Kit.refused(() -> tokens.nextToken()); // violation
  }
}
