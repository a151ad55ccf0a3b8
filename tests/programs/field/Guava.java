package field;

import com.google.common.base.Supplier;
import com.google.common.base.Suppliers;
import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import com.google.common.collect.ConcurrentHashMultiset;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import com.google.common.collect.Multiset;
import com.google.common.eventbus.AsyncEventBus;
import com.google.common.eventbus.Subscribe;
import com.google.common.util.concurrent.AbstractIdleService;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.ListeningExecutorService;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.RateLimiter;
import com.google.common.util.concurrent.ServiceManager;
import com.google.common.util.concurrent.Striped;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;

/** Orders pass a rate limiter, a cache, a chain of futures and an event bus. */
public final class Guava {
  private static final int KEYS = 100;

  private final ListeningExecutorService background =
      MoreExecutors.listeningDecorator(Executors.newFixedThreadPool(3));
  private final LoadingCache<Integer, List<Integer>> cache =
      CacheBuilder.newBuilder()
          .maximumSize(KEYS / 2)
          .refreshAfterWrite(Duration.ofMillis(5))
          .recordStats()
          .build(CacheLoader.asyncReloading(CacheLoader.from(Guava::load), background));
  private final Supplier<ImmutableMap<String, Integer>> prices =
      Suppliers.memoize(() -> ImmutableMap.of("tea", 2, "cake", 3));
  private final RateLimiter limiter = RateLimiter.create(20_000);
  private final AsyncEventBus bus = new AsyncEventBus(background);
  private final Striped<Lock> locks = Striped.lazyWeakLock(8);
  private final Interner<String> names = Interners.newWeakInterner();
  private final Multiset<String> seen = ConcurrentHashMultiset.create();
  private final int[] counts = new int[KEYS];

  private Guava() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var shop = new Guava();
    var ledger = new Ledger(Workers.COUNT * steps);
    var services = new ServiceManager(List.of(ledger));
    services.startAsync().awaitHealthy();
    shop.bus.register(ledger);
    Workers.sum(worker -> shop.order(worker, steps));
    ledger.pending.await();
    services.stopAsync().awaitStopped();
    Workers.expect("heard", Workers.COUNT * steps, ledger.orders.size());
    Workers.expect("seen", Workers.COUNT * steps, shop.seen.size());
    shop.background.shutdown();
    shop.background.awaitTermination(1, TimeUnit.MINUTES);
    System.out.println("done");
  }

  private long order(int worker, int steps) throws InterruptedException, ExecutionException {
    var random = new SplittableRandom(worker);
    for (int step = 0; step < steps; step++) {
      int key = random.nextInt(1 + random.nextInt(KEYS));
      limiter.acquire();
      Workers.expect("price", 5, prices.get().values().stream().mapToInt(price -> price).sum());
      ListenableFuture<List<Integer>> cached = background.submit(() -> cache.get(key));
      ListenableFuture<List<Integer>> copied =
          Futures.transform(cached, ArrayList::new, background);
      List<List<Integer>> both = Futures.allAsList(List.of(cached, copied)).get();
      Workers.expect("order", List.of(List.of(key), List.of(key)), both);
      bus.post(both.get(1));
      seen.add(names.intern("key" + key));
      Lock lock = locks.get(key);
      lock.lock();
      try {
        counts[key]++;
      } finally {
        lock.unlock();
      }
      if (step % 16 == 0) {
        cache.invalidate(key);
      }
    }
    return steps;
  }

  private static List<Integer> load(int key) {
    return new ArrayList<>(List.of(key));
  }

  /** The bus calls a subscriber from one thread at a time. */
  private static final class Ledger extends AbstractIdleService {
    private final CountDownLatch pending;
    private List<Integer> orders;

    Ledger(int expected) {
      pending = new CountDownLatch(expected);
    }

    @Override
    protected void startUp() {
      orders = new ArrayList<>();
    }

    @Subscribe
    void book(List<Integer> order) {
      orders.addAll(order);
      pending.countDown();
    }

    @Override
    protected void shutDown() {
      orders.sort(null);
    }
  }
}
