import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import jdk.internal.misc.Unsafe;

/** Prints the added fields of the classes that it is given, found as the probes find them. */
public final class Inspect {
  static final Unsafe U = Unsafe.getUnsafe();

  static class Counter {
    static volatile int total;
    volatile int count;

    void reset() {
      synchronized (this) {
        count = 0;
      }
    }
  }

  static final class Timer extends Counter {
    synchronized void stop() {}
  }

  static final class Plain {}

  public static void main(String[] args) throws ReflectiveOperationException {
    System.out.println(System.getProperty("java.vm.info"));
    for (String name : args) {
      Class<?> type = Class.forName(name);
      List<String> found = new ArrayList<>();
      Stream.of("v$total", "v$count", "k$MONITOR", "k$SELF", "k$START", "change", "more")
          .filter(field -> declares(type, "heddle$" + field))
          .forEach(found::add);
      System.out.println(name + " " + found);
    }
    try {
      MethodHandles.lookup().findVarHandle(Counter.class, "heddle$v$count", long.class);
      throw new AssertionError("a handle reaches an added field");
    } catch (NoSuchFieldException expected) {
      MethodHandles.lookup().findVarHandle(Counter.class, "count", int.class);
    }
  }

  private static boolean declares(Class<?> type, String field) {
    try {
      return U.objectFieldOffset(type, field) >= 0;
    } catch (InternalError absent) {
      return false;
    }
  }
}
