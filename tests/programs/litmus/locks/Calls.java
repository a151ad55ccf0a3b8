package locks;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import kit.Body;
import kit.HandOff;

/** An edge counts however the call arrives. */
final class Calls {
  private Calls() {}

  interface Signal {
    void release();
  }

  @SuppressWarnings("serial")
  static final class Inheriting extends Semaphore implements Signal {
    Inheriting() {
      super(0);
    }
  }

  /** Has the names of a lock and none of its effect. */
  static final class Impostor {
    void lock() {}

    void unlock() {}
  }

  static void cases() throws ReflectiveOperationException {
    MethodHandle release =
        MethodHandles.lookup()
            .findVirtual(Semaphore.class, "release", MethodType.methodType(void.class));
    MethodHandle acquire =
        MethodHandles.lookup()
            .findVirtual(Semaphore.class, "acquire", MethodType.methodType(void.class));
    HandOff.of("call of a semaphore", Inheriting::new)
        .release("direct", x -> x.release())
        .acquire("direct", x -> x.acquire())
        .release("the user's interface", x -> ((Signal) x).release())
        .release("bound reference", x -> ((Runnable) x::release).run())
        .release("from JDK code", x -> Optional.of(x).ifPresent(Semaphore::release))
        .release("reflection", x -> Semaphore.class.getMethod("release").invoke(x))
        .release("method handle", x -> release.invoke(x))
        .release(
            "proxy",
            x -> MethodHandleProxies.asInterfaceInstance(Runnable.class, release.bindTo(x)).run())
        .acquire("bound reference", x -> ((Body) x::acquire).run())
        .acquire("from JDK code", x -> Optional.of(x).ifPresent(Semaphore::acquireUninterruptibly))
        .acquire("reflection", x -> Semaphore.class.getMethod("acquire").invoke(x))
        .acquire("method handle", x -> acquire.invoke(x));
    HandOff.of("call of an atomic", AtomicInteger::new)
        .release("direct", x -> x.set(1))
        .acquire("direct", x -> x.get())
        .acquire("from JDK code", x -> String.valueOf(x))
        .both("bound reference", x -> ((IntSupplier) x::incrementAndGet).getAsInt())
        .both("from a stream", x -> IntStream.of(1).forEach(x::addAndGet))
        .both("reflection", x -> AtomicInteger.class.getMethod("incrementAndGet").invoke(x))
        .releasesNothing("setOpaque by reference", x -> ((IntConsumer) x::setOpaque).accept(1));
    HandOff.of("call of a queue", ConcurrentLinkedQueue<String>::new)
        .release("direct", x -> x.add("job"))
        .acquire("direct", x -> x.poll())
        .acquire("as an Iterable", x -> ((Iterable<String>) x).iterator().next())
        .acquire("through a wrapper", x -> Collections.unmodifiableCollection(x).iterator().next())
        .acquire("reflection", x -> Queue.class.getMethod("poll").invoke(x))
        .acquire("from JDK code", x -> String.join(",", x))
        .release("from JDK code", x -> Collections.addAll(x, "job"))
        .release(
            "from a collector", x -> Stream.of("job").collect(Collectors.toCollection(() -> x)))
        .release(
            "reflection", x -> Collection.class.getMethod("add", Object.class).invoke(x, "job"));
    unordered(
        "methods that are only named like a lock's",
        () -> {
          Impostor lock = new Impostor();
          inTurn(
              () -> {
                lock.lock();
                a();
                lock.unlock();
              },
              () -> {
                lock.lock();
                b();
                lock.unlock();
              });
        });
    unordered(
        "a plain queue behind the Queue interface",
        () -> {
          Queue<String> queue = new ArrayDeque<>();
          inTurn(
              () -> {
                a();
                queue.add("job");
              },
              () -> {
                queue.poll();
                b();
              });
        });
    unordered(
        "a plain map behind the Map interface",
        () -> {
          Map<String, String> map = new HashMap<>();
          inTurn(
              () -> {
                a();
                map.put("key", "value");
              },
              () -> {
                map.get("key");
                b();
              });
        });
  }
}
