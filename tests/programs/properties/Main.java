/** Runs the method named by the first argument in each of the classes named by the others. */
public final class Main {
  private Main() {}

  public static void main(String[] args) throws ReflectiveOperationException {
    for (int i = 1; i < args.length; i++) {
      Class.forName(args[i]).getDeclaredMethod(args[0]).invoke(null);
    }
  }
}
