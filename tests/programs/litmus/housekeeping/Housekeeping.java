package housekeeping;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Kit.unorderedOnce;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.use;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import kit.Body;
import kit.Gate;
import kit.Kit;

/** The JVM's own locks and counters are accidents, not an order that a program may rely on. */
final class Housekeeping {
  private Housekeeping() {}

  static final class First {
    static void touch() {}
  }

  static final class Second {
    static void touch() {}
  }

  static final class Third {}

  static final class Fourth {}

  static final class Shared {}

  static final class Loader extends ClassLoader {
    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve)
        throws ClassNotFoundException {
      return super.loadClass(name, resolve);
    }
  }

  record Point(int x) {}

  record Size(int width) {}

  static void cases() {
    firstTime("class loading", () -> First.touch(), () -> Second.touch());
    firstTime(
        "Class.forName",
        () -> Class.forName("housekeeping.Housekeeping$Third"),
        () -> Class.forName("housekeeping.Housekeeping$Fourth"));
    Body load =
        () -> ClassLoader.getSystemClassLoader().loadClass("housekeeping.Housekeeping$Shared");
    firstTime("loading one class", load, load);
    firstTime("lambda linking", () -> use((Runnable) () -> {}), () -> use((Runnable) () -> {}));
    firstTime(
        "method reference linking",
        () -> use((Supplier<Object>) Object::new),
        () -> use((Supplier<Object>) Object::new));
    firstTime(
        "string concatenation linking",
        () -> use("at " + System.nanoTime() + Math.abs(1f)),
        () -> use("by " + System.nanoTime() + Math.abs(2f)));
    firstTime("record method linking", () -> new Point(1).hashCode(), () -> new Size(1).hashCode());
    each(
        "a missing class",
        () -> expect(ClassNotFoundException.class, () -> Class.forName("housekeeping.Missing")));
    ClassLoader own = new Loader();
    each("a loader of one's own", () -> own.loadClass("java.lang.String"));
    each("creating a thread", () -> new Thread(() -> {}));
    each("starting a thread", () -> start(() -> {}));
    each("starting and joining a thread", () -> start(() -> {}).join());
    each("creating a thread group", () -> new ThreadGroup("group"));
    each("counting threads", Thread::activeCount);
    each("naming oneself", () -> Thread.currentThread().setName("renamed"));
    each("sleeping", () -> Thread.sleep(1));
    each("yielding", Thread::yield);
    each("a new ThreadLocal", () -> new ThreadLocal<>().set(1));
    ThreadLocal<Object> local = ThreadLocal.withInitial(Object::new);
    each("one ThreadLocal", local::get);
    each("ThreadLocalRandom", () -> ThreadLocalRandom.current().nextInt());
    each("interning method types", () -> MethodType.methodType(Point.class, Size.class));
    each(
        "looking up a method handle",
        () ->
            MethodHandles.lookup()
                .findStatic(Math.class, "abs", MethodType.methodType(int.class, int.class)));
    each("looking up a method", () -> Housekeeping.class.getDeclaredMethod("cases"));
    each("an exception with its stack", () -> new IllegalStateException().getStackTrace());
    each("identity hashes", () -> new Object().hashCode());
    each("interning strings", () -> new String("text").intern());
    each("garbage collection", System::gc);
    unordered(
        "the end of one thread and the start of another",
        () -> {
          Gate marked = new Gate();
          Thread first =
              start(
                  () -> {
                    a();
                    marked.open();
                  });
          marked.pass();
          Thread.sleep(10);
          start(Kit::b).join();
          first.join();
        });
    unordered(
        "the events themselves",
        () ->
            inTurn(
                () -> {
                  a();
                  a();
                },
                () -> {
                  b();
                  b();
                }));
    ordered(
        "a program's own lock around class loading still counts",
        () -> {
          Object lock = new Object();
          inTurn(
              () -> {
                a();
                synchronized (lock) {
                  load.run();
                }
              },
              () -> {
                synchronized (lock) {
                  load.run();
                }
                b();
              });
        });
  }

  private static void each(String name, Body chore) {
    unordered(
        name + ": adds no edge",
        () ->
            inTurn(
                () -> {
                  a();
                  chore.run();
                },
                () -> {
                  chore.run();
                  b();
                }));
  }

  private static void firstTime(String name, Body first, Body second) {
    unorderedOnce(
        name + ": adds no edge",
        () ->
            inTurn(
                () -> {
                  a();
                  first.run();
                },
                () -> {
                  second.run();
                  b();
                }));
  }
}
