package platform;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;

import java.awt.EventQueue;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VolatileCallSite;
import java.util.Random;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.MemoryHandler;
import java.util.logging.StreamHandler;
import java.util.zip.GZIPOutputStream;
import kit.Dispatch;
import kit.Gate;
import kit.HandOff;

/** JDK classes outside java.util.concurrent that pass the program's objects between threads. */
final class HandOvers {
  private HandOvers() {}

  private static final class Names extends ClassValue<Object> {
    @Override
    protected Object computeValue(Class<?> type) {
      return new Object();
    }
  }

  private static final class Inherited extends InheritableThreadLocal<Object> {
    @Override
    protected Object childValue(Object parent) {
      a();
      return parent;
    }
  }

  static void cases() {
    System.setProperty("java.awt.headless", "true");
    Dispatch.of("the AWT event queue", Object::new, none -> {})
        .send("invokeLater", (none, task) -> EventQueue.invokeLater(task));
    ordered(
        "the AWT event queue: invokeAndWait",
        () -> {
          a();
          EventQueue.invokeAndWait(() -> b());
          a();
        });
    HandOff.of("ClassValue", Names::new)
        .release("the first get", x -> x.get(String.class))
        .acquire("get", x -> x.get(String.class))
        .neither("get of another class", x -> x.get(Integer.class));
    HandOff.of("ClassValue, computed again", Names::new)
        .release("remove", x -> x.remove(String.class))
        .acquire("get", x -> x.get(String.class))
        .releasesNothing("remove of another class", x -> x.remove(Integer.class));
    MethodHandle target = MethodHandles.zero(int.class);
    HandOff.of("VolatileCallSite", () -> new VolatileCallSite(target))
        .release("setTarget", x -> x.setTarget(target))
        .acquire("getTarget", x -> x.getTarget())
        .acquire("dynamicInvoker", x -> x.dynamicInvoker().invoke());
    HandOff.of("an uncaught exception handler", Thread::new)
        .release("set", x -> x.setUncaughtExceptionHandler(new ThreadGroup("handler")))
        .acquire("get", x -> x.getUncaughtExceptionHandler());
    HandOff.ofShared("system properties", Object::new)
        .release("setProperty", x -> System.setProperty("litmus", "set"))
        .acquire("getProperty", x -> check(System.getProperty("litmus") != null));
    HandOff.ofShared("a Logger", Logger::getAnonymousLogger)
        .release("addHandler", x -> x.addHandler(new StreamHandler()))
        .acquire("getHandlers", x -> check(x.getHandlers().length == 1));
    LogRecord record = new LogRecord(Level.INFO, "text");
    HandOff.<Handler>ofShared(
            "a log handler", () -> new MemoryHandler(new StreamHandler(), 4, Level.OFF))
        .release("publish", x -> x.publish(record))
        .acquire("push", x -> ((MemoryHandler) x).push());
    HandOff.of("OutputStreamWriter", () -> new OutputStreamWriter(OutputStream.nullOutputStream()))
        .release("write", x -> x.write("text"))
        .acquire("flush", x -> x.flush());
    HandOff.ofShared(
            "GZIPOutputStream", () -> new GZIPOutputStream(OutputStream.nullOutputStream()))
        .both("write", x -> x.write(1));
    ordered(
        "an inherited thread-local",
        () -> {
          Inherited local = new Inherited();
          local.set(1);
          Gate done = new Gate();
          start(
              () -> {
                local.get();
                b();
                done.open();
              });
          done.pass();
          local.remove();
        });
    unordered(
        "a shared Random",
        () -> {
          Random random = new Random();
          inTurn(
              () -> {
                a();
                random.nextInt();
              },
              () -> {
                random.nextInt();
                b();
              });
        });
  }
}
