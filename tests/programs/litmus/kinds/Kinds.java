package kinds;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.orderedOnce;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;

import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import kit.Kit;

/** One case per kind of synchronization, named after it, which no other kind orders. */
final class Kinds {
  private Kinds() {}

  static final class Cell {
    volatile boolean flag;
  }

  static final class Lazy {
    static {
      a();
    }

    static void touch() {}
  }

  static void cases() {
    ordered(
        "threads",
        () -> {
          a();
          start(Kit::b).join();
        });
    ordered(
        "monitors",
        () -> {
          Object lock = new Object();
          inTurn(
              () -> {
                synchronized (lock) {
                  a();
                }
              },
              () -> {
                synchronized (lock) {
                  b();
                }
              });
        });
    ordered(
        "volatile",
        () -> {
          Cell cell = new Cell();
          inTurn(
              () -> {
                a();
                cell.flag = true;
              },
              () -> {
                check(cell.flag);
                b();
              });
        });
    orderedOnce(
        "classinit",
        () ->
            inTurn(
                () -> Lazy.touch(),
                () -> {
                  Lazy.touch();
                  b();
                }));
    ordered(
        "locks",
        () -> {
          Semaphore permits = new Semaphore(0);
          inTurn(
              () -> {
                a();
                permits.release();
              },
              () -> {
                permits.acquire();
                b();
              });
        });
    ordered(
        "collections",
        () -> {
          Queue<String> queue = new ConcurrentLinkedQueue<>();
          inTurn(
              () -> {
                a();
                queue.add("job");
              },
              () -> {
                queue.remove();
                b();
              });
        });
    ordered(
        "sockets",
        () -> {
          Pipe pipe = Pipe.open();
          inTurn(
              () -> {
                a();
                pipe.sink().write(ByteBuffer.allocate(1));
              },
              () -> {
                pipe.source().read(ByteBuffer.allocate(1));
                b();
              });
        });
    ordered(
        "tasks",
        () -> {
          var future = new CompletableFuture<String>();
          inTurn(
              () -> {
                a();
                future.complete("value");
              },
              () -> {
                future.join();
                b();
              });
        });
  }
}
