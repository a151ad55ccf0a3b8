package bench;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;

/** One of the programs in {@code examples/}, which print how many turns were taken. */
record Example(String main, boolean faulty, int threads, int turns) implements Workload {
  @Override
  public void round() throws ReflectiveOperationException {
    String[] args = {faulty ? "faulty" : "correct", "" + threads, "" + turns};
    PrintStream out = System.out;
    var printed = new ByteArrayOutputStream();
    System.setOut(new PrintStream(printed));
    try {
      Class.forName(main).getMethod("main", String[].class).invoke(null, (Object) args);
    } finally {
      System.setOut(out);
    }
    String line = printed.toString().trim();
    long taken = Long.parseLong(line.substring(line.indexOf(' ') + 1));
    long all = (long) threads * turns;
    // A race loses some turns, or counts an item twice.
    Workload.check(faulty ? Math.abs(taken - all) <= all / 2 : taken == all, line);
  }
}
