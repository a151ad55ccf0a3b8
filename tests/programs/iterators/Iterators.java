import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Uses iterators in the shape that its argument names. Each shape says how many distinct iterators
 * it makes, and the program prints that.
 */
public final class Iterators {
  private static final List<Integer> LIST = new ArrayList<>(List.of(1, 2, 3, 4));

  private int sum;

  private Iterators() {
    for (int each : LIST) {
      sum += each;
    }
  }

  public static void main(String[] args) {
    int made =
        args[0].equals("many")
            ? inTurn(Integer.parseInt(args[1]))
            : inTurn(3)
                + nested()
                + recursive(50)
                + leftEarly()
                + thrownOut()
                + constructed()
                + handedOn()
                + seenInHandler()
                + seenInCase(args.length)
                + eitherOfTwo(args.length == 1)
                + keptByCollection()
                + sharedEmpty()
                + letGo();
    System.out.println(made);
  }

  private static int inTurn(int loops) {
    for (int i = 0; i < loops; i++) {
      for (int each : LIST) {
        use(each);
      }
    }
    return loops;
  }

  private static int nested() {
    ListIterator<Integer> outer = LIST.listIterator(1);
    while (outer.hasNext()) {
      for (int each : LIST) {
        use(each);
      }
      outer.next();
    }
    return 4;
  }

  private static int recursive(int depth) {
    Iterator<Integer> iterator = LIST.iterator();
    iterator.next();
    int below = depth == 0 ? 0 : recursive(depth - 1);
    iterator.next();
    return below + 1;
  }

  private static int leftEarly() {
    for (int each : LIST) {
      if (each == 2) {
        return 1;
      }
    }
    throw new AssertionError();
  }

  private static int thrownOut() {
    for (int i = 0; i < 40; i++) {
      try {
        fail();
      } catch (IllegalStateException expected) {
        use(i);
      }
    }
    return 40;
  }

  private static void fail() {
    for (int each : LIST) {
      throw new IllegalStateException(Integer.toString(each));
    }
  }

  private static int constructed() {
    use(new Iterators().sum);
    return 1;
  }

  private static int handedOn() {
    Iterator<Integer> iterator = LIST.iterator();
    iterator.next();
    advance(iterator);
    return 1;
  }

  private static int seenInHandler() {
    Iterator<Integer> iterator = LIST.iterator();
    try {
      use(iterator.next() / (LIST.size() - 4));
    } catch (ArithmeticException expected) {
      advance(iterator);
    }
    return 1;
  }

  private static int seenInCase(int choice) {
    Iterator<Integer> iterator = LIST.iterator();
    switch (choice) {
      case 0 -> use(0);
      case 1 -> advance(iterator);
      case 2 -> use(2);
      default -> iterator.next();
    }
    return 1;
  }

  private static int eitherOfTwo(boolean swap) {
    Iterator<Integer> other = LIST.iterator();
    Iterator<Integer> iterator = LIST.iterator();
    for (int i = 0; i < 2; i++) {
      iterator.next();
      if (swap) {
        iterator = other;
      }
    }
    return 2;
  }

  private static int keptByCollection() {
    Iterator<Integer> only = LIST.iterator();
    Iterable<Integer> once = () -> only;
    for (int i = 0; i < 3; i++) {
      Iterator<Integer> iterator = once.iterator();
      iterator.next();
    }
    return 1;
  }

  private static int sharedEmpty() {
    for (int i = 0; i < 3; i++) {
      for (Object each : Collections.emptyList()) {
        throw new AssertionError(each);
      }
    }
    return 1;
  }

  /** The iterator of a weak map holds a key. */
  private static int letGo() {
    Object[] key = {new Object()};
    Map<Object, Integer> map = new WeakHashMap<>(Map.of(key[0], 1));
    Iterator<Integer> iterator = map.values().iterator();
    use(iterator.next());
    iterator = null;
    key[0] = null;
    while (!map.isEmpty()) {
      System.gc();
    }
    return 1;
  }

  private static void advance(Iterator<Integer> iterator) {
    iterator.next();
  }

  private static void use(int value) {
    if (value < 0) {
      throw new AssertionError();
    }
  }
}
