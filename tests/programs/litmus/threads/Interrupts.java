package threads;

import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;
import static kit.Schedule.until;
import static kit.Schedule.untilBlocked;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Exchanger;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import kit.Body;
import kit.Gate;
import kit.Kit;

/** An interrupt, and each way to detect it. */
final class Interrupts {
  private Interrupts() {}

  static void cases() {
    detection("Thread.interrupted", () -> until(Thread::interrupted));
    detection("isInterrupted", () -> until(Thread.currentThread()::isInterrupted));
    thrownBy("sleep", () -> Thread.sleep(60_000));
    thrownBy("TimeUnit.sleep", () -> MINUTES.sleep(1));
    thrownBy(
        "wait",
        () -> {
          Object lock = new Object();
          synchronized (lock) {
            while (true) {
              lock.wait();
            }
          }
        });
    thrownBy("join", () -> Thread.currentThread().join());
    thrownBy("CountDownLatch.await", () -> new CountDownLatch(1).await());
    thrownBy("Semaphore.acquire", () -> new Semaphore(0).acquire());
    thrownBy(
        "Condition.await",
        () -> {
          Lock lock = new ReentrantLock();
          lock.lock();
          while (true) {
            lock.newCondition().await();
          }
        });
    thrownBy(
        "lockInterruptibly",
        () -> {
          ReadWriteLock lock = new ReentrantReadWriteLock();
          lock.readLock().lock();
          lock.writeLock().lockInterruptibly();
        });
    thrownBy("BlockingQueue.take", () -> new LinkedBlockingQueue<>().take());
    thrownBy("SynchronousQueue.take", () -> new SynchronousQueue<>().take());
    thrownBy("FutureTask.get", () -> new FutureTask<>(() -> 1).get());
    thrownBy("CompletableFuture.get", () -> new CompletableFuture<>().get());
    thrownBy("CyclicBarrier.await", () -> new CyclicBarrier(2).await());
    thrownBy("Exchanger.exchange", () -> new Exchanger<>().exchange(1));
    ordered("ClosedByInterruptException", () -> closeByInterrupt(Kit::a, () -> {}));
    unordered(
        "ClosedByInterruptException, event after it", () -> closeByInterrupt(() -> {}, Kit::a));
    ordered(
        "an interrupt that a third thread detects",
        () -> {
          Gate finish = new Gate();
          Thread target = start(finish::pass);
          inTurn(
              () -> {
                a();
                target.interrupt();
              },
              () -> {
                check(target.isInterrupted());
                b();
              });
          finish.open();
          target.join();
        });
    ordered(
        "an interrupt before the sleep",
        () -> {
          Gate sent = new Gate();
          Thread target =
              start(
                  () -> {
                    sent.pass();
                    expect(InterruptedException.class, () -> Thread.sleep(60_000));
                    b();
                  });
          a();
          target.interrupt();
          sent.open();
          target.join();
        });
    ordered(
        "Future.cancel interrupts",
        () -> {
          Gate running = new Gate();
          FutureTask<?> future =
              new FutureTask<>(
                  () -> {
                    running.open();
                    until(Thread::interrupted);
                    b();
                  },
                  null);
          Thread runner = start(future::run);
          running.pass();
          a();
          future.cancel(true);
          runner.join();
        });
    unordered(
        "an interrupt that is never detected",
        () -> {
          Gate sent = new Gate();
          Thread target =
              start(
                  () -> {
                    sent.pass();
                    b();
                  });
          a();
          target.interrupt();
          sent.open();
          target.join();
        });
    unordered(
        "an interrupt of another thread",
        () -> {
          Gate finish = new Gate();
          Thread target = start(finish::pass);
          inTurn(
              () -> {
                a();
                target.interrupt();
              },
              () -> {
                check(!Thread.interrupted());
                b();
              });
          finish.open();
          target.join();
        });
    unordered(
        "two interrupters",
        () -> {
          Gate finish = new Gate();
          Thread target = start(finish::pass);
          inTurn(
              () -> {
                a();
                target.interrupt();
              },
              () -> {
                target.interrupt();
                b();
              });
          finish.open();
          target.join();
        });
  }

  private static void closeByInterrupt(Runnable before, Runnable after) throws Exception {
    // Not a pipe: on JDK 21 its reader can miss an interrupt, and then never wakes.
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    ServerSocketChannel server = ServerSocketChannel.open().bind(loopback);
    SocketChannel channel = SocketChannel.open(server.getLocalAddress());
    Gate reading = new Gate();
    Gate marked = new Gate();
    Thread target =
        start(
            () -> {
              reading.open();
              expect(ClosedByInterruptException.class, () -> channel.read(ByteBuffer.allocate(1)));
              marked.pass();
              b();
            });
    reading.pass();
    before.run();
    target.interrupt();
    after.run();
    marked.open();
    target.join();
    server.close();
  }

  private static void thrownBy(String name, Body blocking) {
    detection(name, () -> expect(InterruptedException.class, blocking));
  }

  private static void detection(String name, Body detect) {
    ordered(
        name + ": detects an interrupt",
        () -> {
          Thread target =
              start(
                  () -> {
                    detect.run();
                    b();
                  });
          untilBlocked(target);
          a();
          target.interrupt();
          target.join();
        });
    unordered(
        name + ": detects an interrupt, event after it",
        () -> {
          Gate marked = new Gate();
          Thread target =
              start(
                  () -> {
                    detect.run();
                    marked.pass();
                    b();
                  });
          untilBlocked(target);
          target.interrupt();
          a();
          marked.open();
          target.join();
        });
  }
}
