package shop;

/** When it is rewritten, none of the classes that it names can be looked at. */
public final class Unread implements Runnable {
  /** Public, like its members, because it comes from another loader. */
  public static class Base {
    public int level;

    public static void reset(int to) {}

    public void fill(int amount) {}
  }

  static class Middle extends Base {}

  static final class Tank extends Middle {
    @Override
    public void fill(int amount) {} // => filled 1; filled 4
  }

  /** Has the same members and nothing else in common. */
  static final class Stranger {
    int level;

    static void reset(int to) {}

    void fill(int amount) {}
  }

  @Override
  public void run() {
    Tank.reset(3); // => resetting 3
    Tank tank = new Tank();
    tank.fill(1); // => filling 1
    tank.level = 2; // => levelling 2
    java.util.function.IntConsumer fill = tank::fill; // => filling 4
    fill.accept(4);
    Stranger.reset(5);
    Stranger stranger = new Stranger();
    stranger.fill(6);
    stranger.level = 7;
    pour(tank);
  }

  static void pour(Tank tank) {}
}
