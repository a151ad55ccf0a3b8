import java.util.concurrent.atomic.AtomicBoolean;
import kotlin.Lazy;
import kotlin.LazyKt;
import scala.runtime.LazyRef;
import subject.Subject;

/** Hand-overs through code that kotlinc and scalac wrote. */
final class Languages {
  static void run() {
    Lazy<String> lazy = LazyKt.lazy(() -> "Kotlin");
    handOver("Kotlin", lazy::getValue, () -> System.out.println(lazy.getValue()));
    LazyRef<String> ref = new LazyRef<>();
    handOver("Scala", () -> ref.initialize("Scala"), () -> System.out.println(ref.initialized()));
  }

  private static void handOver(String name, Runnable give, Runnable take) {
    AtomicBoolean given = new AtomicBoolean();
    Runnable giver =
        () -> {
          Subject.seen(name);
          give.run();
          given.setOpaque(true);
        };
    new Thread(giver).start();
    while (!given.getOpaque()) {
      Thread.yield();
    }
    take.run();
    Subject.seen(name);
    Subject.watched(2, name);
  }
}
