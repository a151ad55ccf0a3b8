package field;

import com.github.benmanes.caffeine.cache.AsyncLoadingCache;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import com.github.benmanes.caffeine.cache.RemovalCause;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/**
 * Caffeine loads, refreshes, evicts and expires. The values are plain lists, so that only the cache
 * orders the thread that fills one with those that read it.
 */
public final class Caches {
  private static final int KEYS = 500;
  private static final int COUNTERS = 8;

  private Caches() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    ExecutorService background = Executors.newFixedThreadPool(2);
    LongAdder removed = new LongAdder();
    LoadingCache<Integer, List<Integer>> bounded =
        Caffeine.newBuilder()
            .executor(background)
            .maximumSize(KEYS / 4)
            .refreshAfterWrite(Duration.ofMillis(5))
            .removalListener(
                (Integer key, List<Integer> value, RemovalCause cause) -> removed.add(value.size()))
            .recordStats()
            .build(Caches::load);
    AsyncLoadingCache<Integer, List<Integer>> expiring =
        Caffeine.newBuilder()
            .executor(background)
            .expireAfterAccess(Duration.ofMillis(20))
            .buildAsync(Caches::load);
    Cache<Integer, List<Integer>> logs =
        Caffeine.newBuilder().executor(background).maximumSize(KEYS).build();

    Workers.sum(
        worker -> {
          var random = new SplittableRandom(worker);
          for (int step = 0; step < steps; step++) {
            int key = random.nextInt(1 + random.nextInt(KEYS));
            Workers.expect("loaded", key, bounded.get(key).get(0));
            Workers.expect("loaded later", key, expiring.get(key).join().get(0));
            logs.asMap().compute(key % COUNTERS, (counter, log) -> append(log, key));
            switch (step % 16) {
              case 0 -> bounded.invalidate(key);
              case 1 -> bounded.put(key, load(key));
              case 2 -> bounded.getAll(List.of(key, key + 1)).forEach(Caches::check);
              case 3 -> bounded.policy().eviction().orElseThrow().hottest(5).forEach(Caches::check);
              default -> {}
            }
          }
          return steps;
        });

    int logged = logs.asMap().values().stream().mapToInt(List::size).sum();
    Workers.expect("logged", Workers.COUNT * steps, logged);
    background.shutdown();
    background.awaitTermination(1, TimeUnit.MINUTES);
    Workers.expect("removals were heard", true, removed.sum() > 0);
    System.out.println("done");
  }

  private static List<Integer> load(int key) {
    return append(null, key);
  }

  private static void check(int key, List<Integer> value) {
    Workers.expect("value", key, value.get(0));
  }

  private static List<Integer> append(List<Integer> list, int value) {
    List<Integer> result = list == null ? new ArrayList<>() : list;
    result.add(value);
    return result;
  }
}
