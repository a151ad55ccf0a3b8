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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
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
