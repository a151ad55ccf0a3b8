package tasks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.until;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SubmissionPublisher;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicReference;
import kit.Gate;
import kit.HandOff;
import kit.Kit;

/** What a pool's state says about the threads that changed it. */
final class Lifecycles {
  private Lifecycles() {}

  static void cases() {
    pool("ThreadPoolExecutor", () -> Executors.newFixedThreadPool(2));
    pool("ForkJoinPool", () -> new ForkJoinPool(2));
    ordered(
        "a pool of one whose worker is replaced",
        () ->
            acrossWorkers(
                new ThreadPoolExecutor(0, 1, 1, MILLISECONDS, new LinkedBlockingQueue<>())));
    ordered(
        "a scheduled pool of one whose worker is replaced",
        () -> acrossWorkers(expiring(new ScheduledThreadPoolExecutor(1))));
    unordered(
        "a pool of two whose worker is replaced",
        () -> acrossWorkers(expiring(new ScheduledThreadPoolExecutor(2))));
    ordered("a task to getCompletedTaskCount", () -> counted(true));
    unordered("a task to the getCompletedTaskCount of another pool", () -> counted(false));
    HandOff.of(
            "ScheduledThreadPoolExecutor",
            () -> new ScheduledThreadPoolExecutor(1, Lifecycles::daemon))
        .release("schedule", x -> x.schedule(() -> {}, 1, MINUTES))
        .acquire("shutdownNow", x -> check(x.shutdownNow().size() == 1))
        .acquire("the queue's iterator", x -> x.getQueue().iterator().next());
    HandOff.of("a ForkJoinTask's tag", () -> ForkJoinTask.adapt(() -> {}))
        .release("set", x -> x.setForkJoinTaskTag((short) 1))
        .acquire("get", x -> x.getForkJoinTaskTag())
        .both("compareAndSet", x -> x.compareAndSetForkJoinTaskTag((short) 0, (short) 1));
    HandOff.of("SubmissionPublisher", SubmissionPublisher<Object>::new)
        .release("close", x -> x.close())
        .acquire("isClosed", x -> check(x.isClosed()));
  }

  static void pool(String name, Callable<ExecutorService> factory) {
    HandOff.of("the state of a " + name, factory)
        .release("shutdown", x -> x.shutdown())
        .acquire("isShutdown", x -> check(x.isShutdown()))
        .waiting("awaitTermination", x -> check(x.awaitTermination(1, MINUTES)))
        .release("shutdownNow", x -> x.shutdownNow());
    ordered(
        name + ": an invokeAny whose tasks all fail",
        () -> {
          ExecutorService pool = factory.call();
          Callable<Object> failing =
              () -> {
                a();
                throw new IllegalStateException();
              };
          expect(
              ExecutionException.class, () -> pool.invokeAny(List.of(failing, failing, failing)));
          b();
          Pools.terminate(pool);
        });
  }

  private static void acrossWorkers(ThreadPoolExecutor pool) throws InterruptedException {
    AtomicReference<Thread> worker = new AtomicReference<>();
    Gate done = new Gate();
    inTurn(
        () -> {
          pool.execute(
              () -> {
                a();
                worker.setOpaque(Thread.currentThread());
              });
          until(() -> worker.getOpaque() != null && !worker.getOpaque().isAlive());
        },
        () -> {
          pool.execute(Kit::b);
          pool.execute(done::open);
          done.pass();
        });
    Pools.terminate(pool);
  }

  private static ThreadPoolExecutor expiring(ThreadPoolExecutor pool) {
    pool.setKeepAliveTime(1, MILLISECONDS);
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  private static Thread daemon(Runnable task) {
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    return thread;
  }

  private static void counted(boolean same) {
    ThreadPoolExecutor pool = (ThreadPoolExecutor) Executors.newFixedThreadPool(1);
    ThreadPoolExecutor other = same ? pool : (ThreadPoolExecutor) Executors.newFixedThreadPool(1);
    Gate ran = new Gate();
    pool.execute(
        () -> {
          a();
          ran.open();
        });
    ran.pass();
    other.execute(() -> {});
    until(() -> other.getCompletedTaskCount() == (same ? 2 : 1));
    b();
    pool.shutdown();
    other.shutdown();
  }
}
