package hooks;

import static kit.Schedule.start;

import java.util.concurrent.locks.LockSupport;
import kit.Gate;

/**
 * What precedes a shutdown hook. With the argument {@code exit} the JVM ends by System.exit, and
 * otherwise with its last thread.
 */
public final class Hooks {
  private Hooks() {}

  public static void main(String[] args) {
    boolean exit = args.length > 0;
    Gate registered = new Gate();
    Gate marked = new Gate();
    Gate worked = new Gate();
    daemon(
        () -> {
          mark("registration");
          hook(() -> seen("registration"));
          registered.open();
        });
    daemon(
        () -> {
          liveDaemon();
          marked.open();
        });
    hook(
        () -> {
          seen("daemon");
          seen("main");
        });
    hook(Hooks::oneHook);
    hook(() -> seen("hooks"));
    if (!exit) {
      hook(() -> seen("worker"));
      start(
          () -> {
            mark("worker");
            worked.open();
          });
      worked.pass();
    }
    registered.pass();
    marked.pass();
    mark("main");
    if (exit) {
      System.exit(0);
    }
  }

  private static void liveDaemon() {
    mark("daemon");
  }

  private static void oneHook() {
    mark("hooks");
  }

  private static void hook(Runnable action) {
    Runtime.getRuntime().addShutdownHook(new Thread(action));
  }

  private static void daemon(Runnable action) {
    Thread thread =
        new Thread(
            () -> {
              action.run();
              while (true) {
                LockSupport.park();
              }
            });
    thread.setDaemon(true);
    thread.start();
  }

  private static void mark(String slice) {}

  private static void seen(String slice) {}
}
