import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Each method named {@code shared...} calls {@code add} once, on a list that others could reach.
 */
public final class Confinement {
  static Object sink;
  static List<String> known = new ArrayList<>();

  private Object field;

  private Confinement() {}

  public static void main(String[] args) {
    boolean yes = args.length == 0;
    System.out.println(confined(yes, 3L));
    sharedByStatic();
    new Confinement().sharedByField();
    sharedByArray();
    sharedByArgument();
    sharedByCapture();
    sharedByReturn();
    sharedByConditional(yes);
    sharedByConditional(!yes);
    sharedBySwitch(args.length);
    sharedByLaterTurn();
    sharedByParameter(known, yes);
    sharedByHandler();
    sharedByChainedAssignment(new Object[1]);
    sharedBuilder();
  }

  static String confined(boolean flag, long count) {
    List<String> list = null;
    StringBuilder text = new StringBuilder();
    list = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      list.add("item");
      text.append(flag ? 1.5 * i : 0).append(list.size());
    }
    return new StringBuilder("[").append(text.length()).append(']').toString();
  }

  static void sharedByStatic() {
    List<String> list = new ArrayList<>();
    list.add("x");
    sink = list;
  }

  void sharedByField() {
    List<String> list = new ArrayList<>();
    field = list;
    list.add(field == null ? "x" : "y");
  }

  static void sharedByArray() {
    List<String> list = new ArrayList<>();
    sink = new Object[] {list};
    list.add("x");
  }

  static void sharedByArgument() {
    List<String> list = new ArrayList<>();
    keep(1L, list, 2.0);
    list.add("x");
  }

  static void sharedByCapture() {
    List<String> list = new ArrayList<>();
    sink = (Supplier<Object>) () -> list;
    list.add("x");
  }

  static Object sharedByReturn() {
    List<String> list = new ArrayList<>();
    list.add("x");
    return list;
  }

  static void sharedByConditional(boolean fresh) {
    (fresh ? new ArrayList<String>() : known).add("x");
  }

  static void sharedBySwitch(int choice) {
    List<String> list =
        switch (choice) {
          case 0 -> known;
          case 1 -> new ArrayList<>();
          default -> new ArrayList<>(8);
        };
    list.add("x");
  }

  static void sharedByLaterTurn() {
    List<String> list = new ArrayList<>();
    for (int turn = 0; turn < 2; turn++) {
      if (turn == 1) {
        list.add("x");
      }
      list = known;
    }
  }

  static void sharedByParameter(List<String> list, boolean given) {
    if (!given) {
      list = new ArrayList<>();
    }
    list.add("x");
  }

  static void sharedByHandler() {
    List<String> list = new ArrayList<>();
    try {
      throw new IllegalStateException();
    } catch (IllegalStateException e) {
      sink = list;
    }
    list.add("x");
  }

  static void sharedByChainedAssignment(Object[] slots) {
    List<String> list;
    slots[0] = list = new ArrayList<>();
    list.add("x");
  }

  static void sharedBuilder() {
    sink = new StringBuilder().append("one").append("two");
  }

  private static void keep(long before, Object object, double after) {
    sink = before < after ? object : null;
  }
}
