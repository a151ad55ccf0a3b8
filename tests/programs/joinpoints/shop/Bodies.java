package shop;

import java.util.function.Function;

/** The event of an execution is on the first line of its code. */
final class Bodies implements Function<String, String> {
  Bodies(long id) { // => building 9; built shop.Bodies
    id = 0;
  }

  static void run() throws Exception {
    Function<String, String> function = new Bodies(9);
    function.apply("a");
    Bodies.class.getDeclaredMethod("divide", int.class).invoke(null, 2);
    try {
      refuse(true);
    } catch (IllegalStateException e) {
      return;
    }
  }

  @Override
  public synchronized String apply(String text) {
    text += "!"; // => entered "a"; returned "a!"; left "a"
    return text;
  }

  static double divide(int by) {
    return 1.0 / by; // => entered 2; returned 0.5; left 2
  }

  static void refuse(boolean flag) {
    flag = false; // => entered true; threw java.lang.IllegalStateException; left true
    throw new IllegalStateException();
  }
}
