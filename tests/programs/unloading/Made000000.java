import java.util.List;
import java.util.function.Consumer;

/** The template of the generated classes, with some twenty sites. */
public final class Made000000 implements Consumer<List<String>> {
  private volatile int count;

  @Override
  public synchronized void accept(List<String> list) {
    list.add("made");
    count++;
  }

  void unused(List<String> list) {
    list.add("1");
    list.add("2");
    list.add("3");
    list.add("4");
    list.add("5");
    list.add("6");
    list.add("7");
    list.add("8");
    list.add("9");
    list.add("10");
    list.add("11");
    list.add("12");
    list.add("13");
    list.add("14");
    list.add("15");
    list.add("16");
  }
}
