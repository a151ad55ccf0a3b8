import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Comparator;
import kit.Schedule;

/**
 * Runs the public methods of the classes that it is given, and prints their names. A line that a
 * finding must name ends in a mark. No finding may name another.
 */
public final class Scenarios {
  private Scenarios() {}

  public static void main(String[] args) throws Exception {
    for (String name : args) {
      Method[] methods = Class.forName(name).getDeclaredMethods();
      Arrays.sort(methods, Comparator.comparing(Method::getName));
      for (Method method : methods) {
        if (Modifier.isPublic(method.getModifiers())) {
          // The first time runs the JDK's static initializers, which are real edges.
          Runnable scenario = Schedule.task(() -> method.invoke(null));
          scenario.run();
          scenario.run();
          System.out.println("ran " + method.getName());
        }
      }
    }
  }
}
