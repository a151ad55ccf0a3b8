import java.io.InputStream;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Defines and drops as many classes as its argument says. The first has a finding at once, and the
 * second long after it has gone.
 */
public final class Generator extends ClassLoader {
  private static final String TEMPLATE = "Made000000";
  private static final int BATCH = 200;

  private static String template;

  public static void main(String[] args) throws Exception {
    try (InputStream in = getSystemResourceAsStream(TEMPLATE + ".class")) {
      template = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
    }
    List<String> early = new ArrayList<>();
    List<String> late = new ArrayList<>();
    AtomicBoolean[] turns = {new AtomicBoolean(), new AtomicBoolean()};
    Thread first = new Thread(() -> changeAfter(turns[0], () -> early.add("first")));
    Thread last = new Thread(() -> changeAfter(turns[1], () -> late.add("last")));
    first.start();
    last.start();

    use(1, early);
    turns[0].setOpaque(true);
    first.join();
    use(2, late);
    for (int number = 3; number < Integer.parseInt(args[0]); number++) {
      Reference<?> loader = use(number, new ArrayList<>());
      while (number % BATCH == 0 && !loader.refersTo(null)) {
        System.gc();
      }
    }
    turns[1].setOpaque(true);
  }

  /** Opaque access orders nothing. */
  private static void changeAfter(AtomicBoolean turn, Runnable change) {
    while (!turn.getOpaque()) {
      LockSupport.parkNanos(1_000_000);
    }
    change.run();
  }

  @SuppressWarnings("unchecked")
  private static Reference<?> use(int number, List<String> list) throws Exception {
    String name = String.format("Made%06d", number);
    byte[] bytes = template.replace(TEMPLATE, name).getBytes(StandardCharsets.ISO_8859_1);
    Generator loader = new Generator();
    Class<?> made = loader.defineClass(name, bytes, 0, bytes.length);
    ((Consumer<List<String>>) made.getConstructor().newInstance()).accept(list);
    return new WeakReference<>(loader);
  }
}
