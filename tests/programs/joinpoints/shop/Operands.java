package shop;

import java.util.ArrayList;
import java.util.LinkedList;

final class Operands {
  /** Heddle must not ask an object about itself. */
  static final class Touchy extends ArrayList<String> {
    private static final long serialVersionUID = 1;

    @Override
    public boolean equals(Object other) {
      Runtime.getRuntime().halt(3);
      return false;
    }

    @Override
    public int hashCode() {
      return equals(null) ? 1 : 0;
    }

    @Override
    public String toString() {
      return "" + equals(null);
    }
  }

  static void run() {
    show((byte) -1, 'x', 1.5f, false); // => shown -1 'x' 1.5 false java.lang.Thread
    Short box = 2;
    Touchy touchy = new Touchy();
    show(box, null, 2.5, touchy); // => shown 2 null 2.5 shop.Operands$Touchy java.lang.Thread

    Object lock = new Object();
    test(null, 0); // => isNull
    test("text", 1); // => isText
    test(new String("text"), 1); // => isText
    test('c', 1); // => isChar
    test(7L, 1); // => isLarge
    test(0.75f, 1); // => isLarge
    test(0.5, 1);
    test(Double.NaN, 1);
    test(lock, lock); // => isSame
    test(1000, 1000L); // => isSame; isLarge
    test(new Touchy(), new Touchy()); // => isList
    test(new ArrayList<>(), 1); // => isList; isArrayList
    test(new LinkedList<>(), 1); // => isList
    test(true, 1); // => isTrue
    synchronized (lock) {
      test(lock, 1); // => isLocked
    }

    // One slice for each value, however it is spelled.
    key(1000);
    key(Long.valueOf(1000));
    key("k");
    key(new String("k"));
    key(new Touchy());
    key(new Touchy());
  }

  static void show(byte a, char b, float c, boolean d) {}

  static void show(Object a, Object b, Object c, Object d) {}

  static boolean test(Object left, Object right) {
    return Boolean.TRUE == left;
  }

  static void key(int key) {}

  static void key(Object key) {}
}
