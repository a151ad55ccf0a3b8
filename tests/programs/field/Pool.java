package field;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.pool2.BaseKeyedPooledObjectFactory;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericKeyedObjectPool;
import org.apache.commons.pool2.impl.GenericObjectPool;

/** Borrows plain lists from two pools of Commons Pool, while their evictors run. */
public final class Pool {
  private static final Duration SOON = Duration.ofMillis(5);

  private Pool() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    try (var plain = new GenericObjectPool<>(new Lists());
        var keyed = new GenericKeyedObjectPool<>(new KeyedLists())) {
      plain.setMaxTotal(Workers.COUNT - 1);
      plain.setMinIdle(1);
      keyed.setMaxTotalPerKey(Workers.COUNT);
      for (var pool : List.of(plain, keyed)) {
        pool.setTestWhileIdle(true);
        pool.setMinEvictableIdleDuration(SOON);
        pool.setDurationBetweenEvictionRuns(SOON);
      }
      Workers.sum(
          worker -> {
            for (int step = 0; step < steps; step++) {
              plain.returnObject(use(plain.borrowObject(), worker));
              List<Integer> list = use(keyed.borrowObject(step % 3), worker);
              if (step % 16 == 0) {
                keyed.invalidateObject(step % 3, list);
              } else {
                keyed.returnObject(step % 3, list);
              }
            }
            return steps;
          });
      Workers.expect("borrowed", (long) Workers.COUNT * steps, plain.getBorrowedCount());
      Workers.expect("by key", (long) Workers.COUNT * steps, keyed.getBorrowedCount());
    }
    System.out.println("done");
  }

  private static List<Integer> use(List<Integer> list, int worker) {
    list.add(worker);
    Workers.expect("own list", List.of(worker), list);
    list.clear();
    return list;
  }

  private static final class Lists extends BasePooledObjectFactory<List<Integer>> {
    @Override
    public List<Integer> create() {
      return new ArrayList<>();
    }

    @Override
    public PooledObject<List<Integer>> wrap(List<Integer> list) {
      return new DefaultPooledObject<>(list);
    }
  }

  private static final class KeyedLists
      extends BaseKeyedPooledObjectFactory<Integer, List<Integer>> {
    @Override
    public List<Integer> create(Integer key) {
      return new ArrayList<>();
    }

    @Override
    public PooledObject<List<Integer>> wrap(List<Integer> list) {
      return new DefaultPooledObject<>(list);
    }
  }
}
