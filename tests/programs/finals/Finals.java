import static kit.Schedule.inTurn;

import java.text.SimpleDateFormat;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import kit.Step;

/** One thread makes an object and leaves it in a plain field, where another finds it. */
public final class Finals {
  private static Object published;

  private Finals() {}

  static final class Meter {
    void set() {}

    void read() {}
  }

  record Box<T>(T held) {}

  record Pair<T>(T first) {}

  record Rows(Map<String, List<String>> all) {}

  static final class Loose<T> {
    T held;

    Loose(T held) {
      this.held = held;
    }
  }

  static final class Table {
    final Map<String, List<String>> rows = new HashMap<>();
    final SimpleDateFormat format = new SimpleDateFormat("y");
    final List<String> beside;
    List<String> plain = list();

    Table(List<String> other) {
      beside = list();
      rows.put("row", list());
      format.applyPattern("M");
      other.add("reached through no field");
    }
  }

  static final class Early {
    final List<String> items = new ArrayList<>();

    /** The field is frozen as the constructor that sets it ends. */
    Early(String late) {
      this();
      items.add(late);
    }

    Early() {}
  }

  public static void main(String[] args) throws Exception {
    List<String> other = new ArrayList<>();
    publish(
        () -> new Table(other),
        table -> {
          table.beside.size(); // frozen
          List<String> row = table.rows.get("row"); // frozen
          row.size(); // frozen
          table.format.format(0L); // frozen
          table.plain.size(); // races
          other.size(); // races
        });
    publish(() -> new Box<>(list()), box -> box.held().size()); // frozen
    publish(() -> new Loose<>(list()), loose -> loose.held.size()); // races
    publish(() -> new Box<>(new Loose<>(list())), box -> box.held().held.size()); // frozen
    publish(() -> new Box<>(array()), box -> ((List<?>) box.held()[1]).size()); // frozen
    publish(() -> List.of(list()), lists -> lists.get(0).size()); // frozen
    publish(() -> Collections.unmodifiableMap(tree()), map -> map.get(7).size()); // frozen
    publish(() -> new Early("late"), early -> early.items.size()); // races
    publish(Finals::changedLater, box -> box.held().size()); // races
    publish(() -> new Box<>(meter()), box -> box.held().read()); // frozen
    publish(() -> new Loose<>(meter()), loose -> loose.held.read()); // races
    publish(Finals::setLater, box -> box.held().read()); // races

    // A field is judged by all its uses, and neither of these may spoil it.
    for (int i = 0; i < 1000; i++) {
      new Pair<>(i);
      new Rows(Map.of("row", strings()));
    }
    publish(() -> new Pair<>(list()), pair -> pair.first().size()); // frozen
    publish(() -> new Rows(Map.of("row", strings())), rows -> rows.all.get("row").size()); // frozen

    // Whoever holds a list that is shared already does not make it safe.
    List<String> shared = new ArrayList<>();
    inTurn(() -> {}, () -> wrap(shared), () -> shared.size()); // races
  }

  @SuppressWarnings("unchecked")
  private static <T> void publish(Callable<T> maker, Step<T> reader) throws InterruptedException {
    inTurn(() -> {}, () -> published = maker.call(), () -> reader.on((T) published));
  }

  private static List<String> list() {
    List<String> list = new ArrayList<>();
    list.add("item");
    return list;
  }

  private static List<String> strings() {
    List<String> strings = list();
    strings.addAll(Collections.nCopies(100, "item"));
    return strings;
  }

  private static Object[] array() {
    return new Object[] {null, list()};
  }

  private static Map<Integer, List<String>> tree() {
    Map<Integer, List<String>> tree = new TreeMap<>();
    for (int key = 0; key < 100; key++) {
      tree.put(key, list());
    }
    return tree;
  }

  private static Meter meter() {
    Meter meter = new Meter();
    meter.set();
    return meter;
  }

  private static Box<List<String>> changedLater() {
    Box<List<String>> box = new Box<>(list());
    box.held().add("late");
    return box;
  }

  private static Box<Meter> setLater() {
    Box<Meter> box = new Box<>(meter());
    box.held().set();
    return box;
  }

  private static void wrap(List<String> shared) {
    shared.add("item");
    published = new Box<>(shared);
  }
}
