package guava;

import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Schedule.check;

import com.google.common.cache.CacheBuilder;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.SettableFuture;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import kit.Dispatch;
import kit.HandOff;

/** Guava's futures and cache. */
final class Guava {
  private Guava() {}

  static void cases() {
    HandOff.ofShared("SettableFuture", SettableFuture::<Integer>create)
        .release("set", x -> x.set(1))
        .waiting("get", x -> x.get())
        .waiting("get timed", x -> x.get(1, MINUTES))
        .waiting(
            "transform",
            x -> Futures.transform(x, value -> value, MoreExecutors.directExecutor()).get())
        .waiting("allAsList", x -> Futures.allAsList(List.of(x)).get())
        .acquire("getDone", x -> Futures.getDone(x))
        .release("setFuture", x -> x.setFuture(Futures.immediateFuture(1)));
    Dispatch.of(
            "ListeningExecutorService",
            () -> MoreExecutors.listeningDecorator(Executors.newFixedThreadPool(1)),
            ExecutorService::shutdown)
        .send("a listener", (pool, task) -> pool.submit(() -> {}).addListener(task, pool))
        .send(
            "a sequential executor",
            (pool, task) -> MoreExecutors.newSequentialExecutor(pool).execute(task))
        .await("get", (pool, task) -> pool.submit(task)::get);
    HandOff.ofShared(
            "Guava cache", () -> CacheBuilder.newBuilder().maximumSize(8).<String, String>build())
        .release("put", x -> x.put("key", "value"))
        .acquire("getIfPresent", x -> check(x.getIfPresent("key") != null))
        .release("a load", x -> x.get("key", () -> "value"));
  }
}
