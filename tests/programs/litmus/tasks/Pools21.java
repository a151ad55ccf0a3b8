package tasks;

import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Schedule.check;
import static kit.Schedule.until;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import kit.Dispatch;
import kit.HandOff;

/** What JDK 21 added to executors and futures. */
final class Pools21 {
  private Pools21() {}

  static void cases() {
    pool("ThreadPoolExecutor", () -> Executors.newFixedThreadPool(2));
    pool("ForkJoinPool", () -> new ForkJoinPool(2));
    pool("thread per task", () -> Executors.newThreadPerTaskExecutor(Thread::new));
    Pools.pool("a thread per task", () -> Executors.newThreadPerTaskExecutor(Thread::new));
    Lifecycles.pool("thread per task", Executors::newVirtualThreadPerTaskExecutor);
    HandOff.of("CompletableFuture as a Future", CompletableFuture<Integer>::new)
        .release("complete", x -> x.complete(1))
        .acquire("resultNow", x -> x.resultNow())
        .acquire("state", x -> x.state());
    HandOff.of("failed CompletableFuture as a Future", CompletableFuture<Integer>::new)
        .release("completeExceptionally", x -> x.completeExceptionally(new IllegalStateException()))
        .acquire("exceptionNow", x -> x.exceptionNow());
    Dispatch.of("ForkJoinPool", () -> new ForkJoinPool(1), ForkJoinPool::close)
        .send("externalSubmit", (pool, task) -> pool.externalSubmit(ForkJoinTask.adapt(task)))
        .await(
            "quietlyJoin timed",
            (pool, task) -> {
              ForkJoinTask<?> forked = pool.submit(task);
              return () -> check(forked.quietlyJoin(1, MINUTES));
            });
  }

  private static void pool(String name, Callable<ExecutorService> factory) {
    Dispatch.of(name, factory, ExecutorService::close)
        .await(
            "close",
            (pool, task) -> {
              pool.execute(task);
              return pool::close;
            })
        .await(
            "state and resultNow",
            (pool, task) -> {
              Future<?> future = pool.submit(task);
              return () -> {
                until(() -> future.state() == Future.State.SUCCESS);
                future.resultNow();
              };
            });
  }
}
