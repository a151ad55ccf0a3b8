package bench;

import java.nio.file.Files;
import java.nio.file.Path;

/** A short run of the compiler over the sources that {@code -Dbench.examples} names. */
final class Javac implements Workload {
  @Override
  public void round() {
    Path examples = Path.of(System.getProperty("bench.examples"));
    String[] args = {
      "-proc:none",
      "-cp",
      ".",
      "-d",
      ".",
      examples.resolve("bakery/Bakery.java").toString(),
      examples.resolve("producer-consumer/ProducerConsumer.java").toString(),
      examples.resolve("readers-writer/ReadersWriter.java").toString()
    };
    int status = com.sun.tools.javac.Main.compile(args);
    Workload.check(status == 0 && Files.exists(Path.of("Bakery.class")), "the sources compile");
  }
}
