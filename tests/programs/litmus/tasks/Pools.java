package tasks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.until;

import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import kit.Dispatch;
import kit.Gate;
import kit.HandOff;
import kit.Kit;
import kit.Step;

/** Executors and their futures. */
final class Pools {
  private Pools() {}

  static void cases() {
    pool(
        "ThreadPoolExecutor",
        () -> prestarted(new ThreadPoolExecutor(2, 2, 1, MINUTES, new LinkedBlockingQueue<>())));
    pool(
        "a subclass of ThreadPoolExecutor",
        () -> prestarted(new ThreadPoolExecutor(2, 2, 1, MINUTES, new ArrayBlockingQueue<>(8)) {}));
    pool("cached pool", Executors::newCachedThreadPool);
    pool("ScheduledThreadPoolExecutor", () -> prestarted(new ScheduledThreadPoolExecutor(2)));
    pool("ForkJoinPool", () -> new ForkJoinPool(2));
    Dispatch.of(
            "single thread executor", Executors::newSingleThreadExecutor, ExecutorService::shutdown)
        .send("execute", ExecutorService::execute)
        .await("get", (pool, task) -> pool.submit(task)::get);
    Dispatch.of(
            "ExecutorCompletionService",
            () -> Executors.newFixedThreadPool(1),
            ExecutorService::shutdown)
        .send("submit", (pool, task) -> new ExecutorCompletionService<>(pool).submit(task, 1))
        .await(
            "take",
            (pool, task) -> {
              var service = new ExecutorCompletionService<>(pool);
              service.submit(task, 1);
              return service::take;
            })
        .await(
            "poll",
            (pool, task) -> {
              var service = new ExecutorCompletionService<>(pool);
              service.submit(task, 1);
              return () -> service.poll(1, MINUTES);
            });
    scheduled();
    HandOff.of("FutureTask", () -> new FutureTask<>(() -> 1))
        .release("run", x -> x.run())
        .waiting("get", x -> x.get())
        .waiting("get timed", x -> x.get(1, MINUTES))
        .acquire("isDone", x -> check(x.isDone()))
        .releasesNothing("get", x -> x.get())
        .releasesNothing("a second run", x -> x.run())
        .releasesNothing("a late cancel", x -> check(!x.cancel(false)));
    HandOff.of("cancelled FutureTask", () -> new FutureTask<>(() -> 1))
        .release("cancel", x -> x.cancel(false))
        .waiting("get", x -> expect(CancellationException.class, () -> x.get()))
        .acquire("isCancelled", x -> check(x.isCancelled()));
    ordered(
        "the hooks of a ThreadPoolExecutor",
        () -> {
          ExecutorService pool =
              prestarted(
                  new ThreadPoolExecutor(2, 2, 1, MINUTES, new LinkedBlockingQueue<>()) {
                    @Override
                    protected void afterExecute(Runnable task, Throwable failure) {
                      a();
                    }

                    @Override
                    protected void terminated() {
                      b();
                    }
                  });
          pool.execute(() -> {});
          pool.execute(() -> {});
          terminate(pool);
          a();
        });
  }

  static void pool(String name, Callable<ExecutorService> factory) {
    Dispatch.of(name, factory, Pools::terminate)
        .send("execute", ExecutorService::execute)
        .send("submit of a Runnable", (pool, task) -> pool.submit(task))
        .send("submit with a result", (pool, task) -> pool.submit(task, 1))
        .send("submit of a Callable", (pool, task) -> pool.submit(Executors.callable(task)))
        .await("get", (pool, task) -> pool.submit(task)::get)
        .await(
            "get timed",
            (pool, task) -> {
              Future<?> future = pool.submit(task);
              return () -> future.get(1, MINUTES);
            })
        .await(
            "isDone",
            (pool, task) -> {
              Future<?> future = pool.submit(task);
              return () -> until(future::isDone);
            })
        .await(
            "get that throws",
            (pool, task) -> {
              Future<?> future =
                  pool.submit(
                      () -> {
                        task.run();
                        throw new IllegalStateException();
                      });
              return () -> expect(ExecutionException.class, future::get);
            })
        .await(
            "awaitTermination",
            (pool, task) -> {
              pool.execute(task);
              return () -> terminate(pool);
            })
        .await(
            "isTerminated",
            (pool, task) -> {
              pool.execute(task);
              return () -> {
                pool.shutdown();
                until(pool::isTerminated);
              };
            });
    Callable<Object> b = Executors.callable(Kit::b);
    around(name + ": invokeAll", factory, pool -> pool.invokeAll(List.of(b, b, b)));
    around(
        name + ": invokeAll timed", factory, pool -> pool.invokeAll(List.of(b, b, b), 1, MINUTES));
    around(name + ": invokeAny", factory, pool -> pool.invokeAny(List.of(b)));
    around(name + ": invokeAny timed", factory, pool -> pool.invokeAny(List.of(b), 1, MINUTES));
    unordered(
        name + ": overlapping tasks",
        () -> {
          ExecutorService pool = factory.call();
          Gate marked = new Gate();
          Gate finish = new Gate();
          pool.execute(
              () -> {
                a();
                marked.open();
                finish.pass();
              });
          pool.execute(
              () -> {
                marked.pass();
                b();
                finish.open();
              });
          finish.pass();
          terminate(pool);
        });
    whileRunning(
        name + ": get of another task", factory, (pool, future) -> pool.submit(() -> {}).get());
    whileRunning(
        name + ": get that timed out",
        factory,
        (pool, future) -> expect(TimeoutException.class, () -> future.get(1, MILLISECONDS)));
    whileRunning(
        name + ": isDone that is false", factory, (pool, future) -> check(!future.isDone()));
    whileRunning(
        name + ": awaitTermination that timed out",
        factory,
        (pool, future) -> {
          pool.shutdown();
          check(!pool.awaitTermination(1, MILLISECONDS));
        });
  }

  private static void around(
      String name, Callable<ExecutorService> factory, Step<ExecutorService> invoke) {
    ordered(
        name,
        () -> {
          ExecutorService pool = factory.call();
          pool.submit(() -> {}).get();
          a();
          invoke.on(pool);
          a();
          terminate(pool);
        });
  }

  private interface Probe {
    void on(ExecutorService pool, Future<?> running) throws Exception;
  }

  private static void whileRunning(String name, Callable<ExecutorService> factory, Probe probe) {
    unordered(
        name,
        () -> {
          ExecutorService pool = factory.call();
          Gate marked = new Gate();
          Gate finish = new Gate();
          Future<?> future =
              pool.submit(
                  () -> {
                    a();
                    marked.open();
                    finish.pass();
                  });
          marked.pass();
          probe.on(pool, future);
          b();
          finish.open();
          terminate(pool);
        });
  }

  private static void scheduled() {
    Dispatch.of("scheduled", () -> prestarted(new ScheduledThreadPoolExecutor(2)), Pools::terminate)
        .send("schedule", (pool, task) -> pool.schedule(task, 1, MILLISECONDS))
        .send("scheduleAtFixedRate", (pool, task) -> pool.scheduleAtFixedRate(task, 0, 1, MINUTES))
        .send(
            "scheduleWithFixedDelay",
            (pool, task) -> pool.scheduleWithFixedDelay(task, 0, 1, MINUTES))
        .await(
            "get", (pool, task) -> pool.schedule(Executors.callable(task), 1, MILLISECONDS)::get);
    periodic("at a fixed rate", (pool, task) -> pool.scheduleAtFixedRate(task, 0, 1, MILLISECONDS));
    periodic(
        "with a fixed delay",
        (pool, task) -> pool.scheduleWithFixedDelay(task, 0, 1, MILLISECONDS));
  }

  static void periodic(
      String name,
      Callable<ScheduledExecutorService> factory,
      Dispatch.Send<ScheduledExecutorService> schedule) {
    ordered(
        name + ": each run to the next",
        () -> {
          ScheduledExecutorService pool = factory.call();
          int[] runs = {0};
          Gate done = new Gate();
          schedule.send(
              pool,
              () -> {
                a();
                b();
                if (++runs[0] == 12) {
                  done.open();
                }
              });
          done.pass();
          terminate(pool);
        });
  }

  private static void periodic(String name, Dispatch.Send<ScheduledExecutorService> schedule) {
    periodic(name, () -> prestarted(new ScheduledThreadPoolExecutor(3)), schedule);
  }

  private static <P extends ThreadPoolExecutor> P prestarted(P pool) {
    pool.prestartAllCoreThreads();
    return pool;
  }

  static void terminate(ExecutorService pool) throws InterruptedException {
    pool.shutdown();
    check(pool.awaitTermination(1, MINUTES));
  }
}
