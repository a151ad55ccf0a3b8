package tasks;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.until;

import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import kit.Body;
import kit.Dispatch;
import kit.Schedule;

/** StructuredTaskScope as JDK 21 has it. It is a preview, so it is called by reflection. */
final class Scopes21 {
  private Scopes21() {}

  static void cases() {
    if (Runtime.version().feature() >= 25) {
      return;
    }
    Dispatch.of("StructuredTaskScope", Scopes21::open, Scopes21::joinAndClose)
        .send("fork", Scopes21::fork);
    ordered("StructuredTaskScope: shutdown to join", () -> shutdown(() -> a(), () -> {}));
    unordered("StructuredTaskScope: an event after shutdown", () -> shutdown(() -> {}, () -> a()));
  }

  /** The owner joins after the shutdown, so it need not wait, and the subtask is still running. */
  private static void shutdown(Body before, Body after) throws ReflectiveOperationException {
    Object scope = open();
    AtomicBoolean shut = new AtomicBoolean();
    AtomicBoolean joined = new AtomicBoolean();
    fork(
        scope,
        Schedule.task(
            () -> {
              before.run();
              call(scope, "shutdown");
              after.run();
              shut.setOpaque(true);
              until(joined::getOpaque);
            }));
    until(shut::getOpaque);
    call(scope, "join");
    b();
    joined.setOpaque(true);
    call(scope, "close");
  }

  private static Object open() throws ReflectiveOperationException {
    return Class.forName("java.util.concurrent.StructuredTaskScope").getConstructor().newInstance();
  }

  private static void fork(Object scope, Runnable task) throws ReflectiveOperationException {
    scope.getClass().getMethod("fork", Callable.class).invoke(scope, Executors.callable(task));
  }

  private static void joinAndClose(Object scope) throws ReflectiveOperationException {
    call(scope, "join");
    call(scope, "close");
  }

  private static void call(Object scope, String method) throws ReflectiveOperationException {
    scope.getClass().getMethod(method).invoke(scope);
  }
}
