package platform;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;
import static kit.Schedule.until;

import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import kit.Step;

/** From the users of an object to the code that runs once it is unreachable. */
final class Cleaning {
  private static final Cleaner CLEANER = Cleaner.create();

  private Cleaning() {}

  private static final class Watch extends PhantomReference<Object> {
    Watch(Object referent, ReferenceQueue<Object> queue) {
      super(referent, queue);
    }
  }

  private static final class Finalizable {
    private final AtomicBoolean finalized;

    Finalizable(AtomicBoolean finalized) {
      this.finalized = finalized;
      a();
    }

    @Override
    @SuppressWarnings({"deprecation", "removal"})
    protected void finalize() {
      b();
      finalized.setOpaque(true);
    }
  }

  static void cases() {
    Step<Object> fenced =
        object -> {
          a();
          Reference.reachabilityFence(object);
        };
    Step<Object> unfenced =
        object -> {
          Reference.reachabilityFence(object);
          a();
        };
    ordered("Cleaner: a use before a fence", () -> cleaner(fenced));
    unordered("Cleaner: a use after the fence", () -> cleaner(unfenced));
    ordered("ReferenceQueue: a use before a fence", () -> queue(fenced));
    unordered("ReferenceQueue: a use after the fence", () -> queue(unfenced));
    Map<String, Predicate<Reference<Object>>> ways = new LinkedHashMap<>();
    ways.put("get", reference -> reference.get() == null);
    ways.put("refersTo", reference -> reference.refersTo(null));
    ways.forEach(
        (way, isCleared) -> {
          ordered("WeakReference." + way + ": a use before a fence", () -> weak(fenced, isCleared));
          unordered(
              "WeakReference." + way + ": a use after the fence", () -> weak(unfenced, isCleared));
        });
    ordered("isEnqueued: a use before a fence", () -> enqueued(fenced));
    ordered("a weak reference's queue: a use before a fence", () -> weakQueue(fenced));
    unordered("a weak reference's queue: a use after the fence", () -> weakQueue(unfenced));
    unordered(
        "a weak reference's queue: a fence of another object",
        () -> weakQueue(object -> fenced.on(new int[0])));
    ordered(
        "a constructor to the finalizer",
        () -> {
          AtomicBoolean finalized = new AtomicBoolean();
          inTurn(() -> {}, () -> new Finalizable(finalized), () -> collect(finalized::getOpaque));
        });
  }

  private static void cleaner(Step<Object> use) throws InterruptedException {
    AtomicBoolean cleaned = new AtomicBoolean();
    AtomicReference<Object> holder = new AtomicReference<>(new Object());
    CLEANER.register(
        holder.getPlain(),
        () -> {
          b();
          cleaned.setOpaque(true);
        });
    inTurn(() -> {}, () -> useLast(holder, use), () -> collect(cleaned::getOpaque));
  }

  private static void queue(Step<Object> use) throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    AtomicReference<Object> holder = new AtomicReference<>(new Object());
    Watch watch = new Watch(holder.getPlain(), queue);
    inTurn(
        () -> {},
        () -> useLast(holder, use),
        () -> {
          collect(() -> queue.poll() == watch);
          b();
        });
  }

  @SuppressWarnings("deprecation")
  private static void enqueued(Step<Object> use) throws InterruptedException {
    weak(use, new ReferenceQueue<>(), reference -> reference.isEnqueued());
  }

  private static void weakQueue(Step<Object> use) throws InterruptedException {
    ReferenceQueue<Object> queue = new ReferenceQueue<>();
    weak(use, queue, reference -> queue.poll() == reference);
  }

  private static void weak(Step<Object> use, Predicate<Reference<Object>> isCleared)
      throws InterruptedException {
    weak(use, null, isCleared);
  }

  private static void weak(
      Step<Object> use, ReferenceQueue<Object> queue, Predicate<Reference<Object>> isCleared)
      throws InterruptedException {
    AtomicReference<Object> holder = new AtomicReference<>(new Object());
    Reference<Object> reference = new WeakReference<>(holder.getPlain(), queue);
    inTurn(
        () -> {},
        () -> useLast(holder, use),
        () -> {
          collect(() -> isCleared.test(reference));
          b();
        });
  }

  private static void useLast(AtomicReference<Object> holder, Step<Object> use) throws Throwable {
    use.on(holder.getPlain());
    holder.setOpaque(null);
  }

  private static void collect(BooleanSupplier done) {
    until(
        () -> {
          System.gc();
          return done.getAsBoolean();
        });
  }
}
