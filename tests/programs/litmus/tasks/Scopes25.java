package tasks;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;

import java.lang.reflect.InvocationTargetException;
import java.util.function.Supplier;
import kit.Dispatch;
import kit.Gate;
import kit.HandOff;

/** StructuredTaskScope and StableValue. They are previews, so they are called by reflection. */
final class Scopes25 {
  private static final String SCOPE = "java.util.concurrent.StructuredTaskScope";
  private static final String STABLE = "java.lang.StableValue";

  private Scopes25() {}

  static void cases() {
    Dispatch.of("StructuredTaskScope", Scopes25::open, Scopes25::joinAndClose)
        .send("fork", Scopes25::fork);
    Dispatch.of("StructuredTaskScope", Scopes25::open, scope -> call(SCOPE, scope, "close"))
        .await(
            "join",
            (scope, task) -> {
              fork(scope, task);
              return () -> call(SCOPE, scope, "join");
            });
    ordered(
        "StructuredTaskScope: a failed subtask to join, and a cancelled one to close",
        () -> {
          Object scope = open();
          Gate started = new Gate();
          Gate joined = new Gate();
          fork(
              scope,
              () -> {
                started.open();
                joined.pass();
                b();
              });
          fork(
              scope,
              () -> {
                started.pass();
                b();
                throw new IllegalStateException();
              });
          expect(InvocationTargetException.class, () -> call(SCOPE, scope, "join"));
          joined.open();
          call(SCOPE, scope, "close");
          a();
        });
    Supplier<Object> value = Object::new;
    HandOff.of("StableValue", () -> call(STABLE, null, "of"))
        .release("trySet", x -> call(STABLE, x, "trySet", Object.class, 1))
        .acquire("orElseThrow", x -> call(STABLE, x, "orElseThrow"))
        .both("orElseSet", x -> call(STABLE, x, "orElseSet", Supplier.class, value))
        .releasesNothing(
            "a second trySet",
            x -> check(call(STABLE, x, "trySet", Object.class, 2).equals(false)));
  }

  private static Object open() throws ReflectiveOperationException {
    return call(SCOPE, null, "open");
  }

  private static void fork(Object scope, Runnable task) throws ReflectiveOperationException {
    call(SCOPE, scope, "fork", Runnable.class, task);
  }

  private static void joinAndClose(Object scope) throws ReflectiveOperationException {
    call(SCOPE, scope, "join");
    call(SCOPE, scope, "close");
  }

  private static Object call(String type, Object target, String method)
      throws ReflectiveOperationException {
    return Class.forName(type).getMethod(method).invoke(target);
  }

  private static Object call(
      String type, Object target, String method, Class<?> parameter, Object argument)
      throws ReflectiveOperationException {
    return Class.forName(type).getMethod(method, parameter).invoke(target, argument);
  }
}
