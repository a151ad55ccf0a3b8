package tasks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;

import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import kit.Dispatch;

/** What JDK 25 added: a ForkJoinPool schedules. */
final class Pools25 {
  private Pools25() {}

  static void cases() {
    Dispatch.of("scheduling ForkJoinPool", () -> new ForkJoinPool(1), ForkJoinPool::shutdownNow)
        .send("schedule", (pool, task) -> pool.schedule(task, 1, MILLISECONDS))
        .send("scheduleAtFixedRate", (pool, task) -> pool.scheduleAtFixedRate(task, 0, 1, MINUTES))
        .send(
            "submitWithTimeout",
            (pool, task) -> pool.submitWithTimeout(Executors.callable(task), 1, MINUTES, null))
        .await("get", (pool, task) -> pool.schedule(task, 1, MILLISECONDS)::get);
    Pools.periodic(
        "ForkJoinPool with a fixed delay",
        () -> new ForkJoinPool(3),
        (pool, task) -> pool.scheduleWithFixedDelay(task, 0, 1, MILLISECONDS));
  }
}
