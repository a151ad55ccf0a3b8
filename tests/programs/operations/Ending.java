import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Has a race or not, as its first argument says, then ends in the way that its second names. */
public final class Ending {
  private Ending() {}

  public static void main(String[] args) throws IOException {
    List<String> inHook = new ArrayList<>();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> inHook.add("hook")));
    if (args[0].equals("race")) {
      race();
    }
    System.out.println("ready");
    switch (args[1]) {
      case "return" -> {}
      case "throw" -> throw new IllegalStateException("uncaught");
      case "halt" -> Runtime.getRuntime().halt(0);
      case "wait" -> System.in.read();
      case "daemons" -> startBusyDaemons();
      default -> System.exit(Integer.parseInt(args[1]));
    }
  }

  static void race() {
    List<String> list = new ArrayList<>();
    AtomicBoolean added = new AtomicBoolean();
    new Thread(
            () -> {
              list.add("first");
              added.setOpaque(true);
            })
        .start();
    while (!added.getOpaque()) {
      Thread.yield();
    }
    list.add("second");
  }

  private static void startBusyDaemons() {
    AtomicBoolean held = new AtomicBoolean();
    List<String> shared = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      Thread daemon =
          new Thread(
              () -> {
                while (true) {
                  if (held.compareAndSet(false, true)) {
                    shared.clear();
                    held.set(false);
                  }
                }
              });
      daemon.setDaemon(true);
      daemon.start();
    }
  }
}
