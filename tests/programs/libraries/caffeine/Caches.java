package caffeine;

import static kit.Schedule.check;

import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.function.Supplier;
import kit.Dispatch;
import kit.HandOff;

/** Caffeine's caches. */
final class Caches {
  private Caches() {}

  static void cases() {
    cache("unbounded cache", Caffeine::newBuilder);
    cache(
        "bounded cache",
        () -> Caffeine.newBuilder().maximumSize(8).expireAfterWrite(Duration.ofHours(1)));
    cache("cache of weak values", () -> Caffeine.newBuilder().weakValues());
    Dispatch.of(
            "AsyncCache",
            () -> Caffeine.newBuilder().maximumSize(8).<Object, String>buildAsync(),
            cache -> {})
        .send(
            "get",
            (cache, task) ->
                cache.get(
                    task,
                    key -> {
                      task.run();
                      return "value";
                    }))
        .await(
            "join",
            (cache, task) ->
                cache.get(
                        task,
                        key -> {
                          task.run();
                          return "value";
                        })
                    ::join);
  }

  private static void cache(String name, Supplier<Caffeine<Object, Object>> builder) {
    HandOff.ofShared(name, () -> builder.get().<String, String>build())
        .release("put", x -> x.put("key", "value"))
        .acquire("getIfPresent", x -> check(x.getIfPresent("key") != null))
        .acquire("get", x -> x.get("key", key -> "other"))
        .acquire("iteration", x -> x.asMap().values().iterator().next())
        .release("a load", x -> x.get("key", key -> "value"))
        .release(
            "an update",
            x -> {
              x.put("key", "old");
              x.put("key", "value");
            });
  }
}
