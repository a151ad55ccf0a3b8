package tasks;

import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.until;

import java.util.Arrays;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountedCompleter;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.RecursiveAction;
import java.util.concurrent.RecursiveTask;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import kit.Body;
import kit.Dispatch;
import kit.Gate;
import kit.HandOff;
import kit.Step;

/** Fork/join tasks and parallel streams. */
@SuppressWarnings("serial")
final class ForkJoin {
  private ForkJoin() {}

  /** Each leaf is b, and the root's completion is a. */
  static final class Tree extends CountedCompleter<Void> {
    private final int depth;

    Tree(Tree parent, int depth) {
      super(parent);
      this.depth = depth;
    }

    @Override
    public void compute() {
      if (depth == 0) {
        linger();
        b();
      } else {
        setPendingCount(2);
        new Tree(this, depth - 1).fork();
        new Tree(this, depth - 1).fork();
      }
      tryComplete();
    }

    @Override
    public void onCompletion(CountedCompleter<?> caller) {
      if (getCompleter() == null) {
        a();
      }
    }
  }

  static final class Counter extends CountedCompleter<Void> {
    Counter(int pending) {
      super(null, pending);
    }

    @Override
    public void compute() {}
  }

  static final class Sum extends RecursiveTask<Integer> {
    private final int depth;

    Sum(int depth) {
      this.depth = depth;
    }

    @Override
    protected Integer compute() {
      if (depth == 0) {
        linger();
        b();
        return 1;
      }
      ForkJoinTask<Integer> left = new Sum(depth - 1).fork();
      return new Sum(depth - 1).compute() + left.join();
    }
  }

  static final class Split extends RecursiveAction {
    private final int depth;

    Split(int depth) {
      this.depth = depth;
    }

    @Override
    protected void compute() {
      if (depth == 0) {
        linger();
        b();
      } else {
        invokeAll(new Split(depth - 1), new Split(depth - 1), new Split(depth - 1));
      }
    }
  }

  static void cases() {
    Dispatch.of("ForkJoinTask", ForkJoinPool::commonPool, pool -> {})
        .send("fork", (pool, task) -> ForkJoinTask.adapt(task).fork())
        .send("execute", (pool, task) -> pool.execute(ForkJoinTask.adapt(task)))
        .await("join", (pool, task) -> ForkJoinTask.adapt(task).fork()::join)
        .await("quietlyJoin", (pool, task) -> ForkJoinTask.adapt(task).fork()::quietlyJoin)
        .await(
            "isCompletedNormally",
            (pool, task) -> {
              ForkJoinTask<?> forked = pool.submit(task);
              return () -> until(forked::isCompletedNormally);
            });
    Dispatch.of("own ForkJoinPool", () -> new ForkJoinPool(2), Pools::terminate)
        .await(
            "awaitQuiescence",
            (pool, task) -> {
              pool.execute(task);
              return () -> check(pool.awaitQuiescence(1, MINUTES));
            });
    HandOff.of("ForkJoinTask", () -> ForkJoinTask.adapt(() -> 1))
        .release("complete", x -> x.complete(1))
        .waiting("quietlyJoin", x -> x.quietlyJoin())
        .waiting("join", x -> x.join())
        .acquire("isDone", x -> check(x.isDone()))
        .release("invoke", x -> x.invoke())
        .release("quietlyComplete", x -> x.quietlyComplete())
        .release("completeExceptionally", x -> x.completeExceptionally(new IllegalStateException()))
        .release("cancel", x -> x.cancel(false))
        .releasesNothing("quietlyJoin", x -> x.quietlyJoin());
    around("RecursiveTask", () -> ForkJoinPool.commonPool().invoke(new Sum(4)));
    around("RecursiveAction", () -> ForkJoinPool.commonPool().invoke(new Split(2)));
    around("CountedCompleter", () -> ForkJoinPool.commonPool().invoke(new Tree(null, 3)));
    counted("tryComplete", Counter::tryComplete);
    counted("propagateCompletion", Counter::propagateCompletion);
    counted(
        "firstComplete",
        counter -> {
          if (counter.firstComplete() != null) {
            counter.quietlyCompleteRoot();
          }
        });
    ordered(
        "a stolen task",
        () -> {
          ForkJoinPool pool = new ForkJoinPool(2);
          pool.submit(
                  () -> {
                    Gate stolen = new Gate();
                    a();
                    ForkJoinTask<?> child =
                        ForkJoinTask.adapt(
                                () -> {
                                  stolen.open();
                                  b();
                                })
                            .fork();
                    stolen.pass();
                    child.join();
                    a();
                  })
              .get();
          Pools.terminate(pool);
        });
    unordered(
        "a stolen task and its parent",
        () -> {
          ForkJoinPool pool = new ForkJoinPool(2);
          pool.submit(
                  () -> {
                    Gate stolen = new Gate();
                    ForkJoinTask<?> child =
                        ForkJoinTask.adapt(
                                () -> {
                                  b();
                                  stolen.open();
                                })
                            .fork();
                    stolen.pass();
                    a();
                    child.join();
                  })
              .get();
          Pools.terminate(pool);
        });
    streams();
  }

  private static void streams() {
    IntUnaryOperator work =
        i -> {
          linger();
          b();
          return i;
        };
    around("parallel forEach", () -> IntStream.range(0, 16).parallel().forEach(work::applyAsInt));
    around("parallel sum", () -> IntStream.range(0, 16).parallel().map(work).sum());
    around("parallel toArray", () -> IntStream.range(0, 16).parallel().map(work).toArray());
    around(
        "parallel sorted",
        () -> IntStream.range(0, 16).parallel().map(work).boxed().sorted().toList());
    around(
        "parallel collect",
        () -> IntStream.range(0, 16).parallel().map(work).boxed().collect(Collectors.toList()));
    around(
        "parallel concurrent collect",
        () ->
            IntStream.range(0, 16)
                .parallel()
                .map(work)
                .boxed()
                .collect(Collectors.groupingByConcurrent(i -> i % 2)));
    around(
        "parallel allMatch",
        () -> IntStream.range(0, 16).parallel().map(work).allMatch(i -> i >= 0));
    around("parallelSetAll", () -> Arrays.parallelSetAll(new int[16], work));
    around(
        "parallel forEach of a map",
        () ->
            IntStream.range(0, 16)
                .boxed()
                .collect(Collectors.toMap(i -> i, i -> i, Integer::sum, ConcurrentHashMap::new))
                .forEachKey(1, work::applyAsInt));
    ordered(
        "forEachOrdered, each element to the next",
        () ->
            IntStream.range(0, 16)
                .parallel()
                .peek(i -> linger())
                .forEachOrdered(
                    i -> {
                      a();
                      b();
                    }));
    ordered(
        "forEachOrdered, with many short leaves",
        () -> {
          for (int round = 0; round < 300; round++) {
            IntStream.range(0, 64)
                .parallel()
                .forEachOrdered(
                    i -> {
                      a();
                      b();
                    });
          }
        });
    unordered(
        "elements of a parallel stream",
        () -> {
          Gate first = new Gate();
          Gate second = new Gate();
          IntStream.range(0, 2)
              .parallel()
              .forEach(
                  i -> {
                    if (i == 0) {
                      a();
                      first.open();
                      second.pass();
                    } else {
                      b();
                      second.open();
                      first.pass();
                    }
                  });
        });
  }

  private static void counted(String name, Step<Counter> arrive) {
    ordered(
        name + ": each arrival to the join",
        () -> {
          Counter counter = new Counter(1);
          Body party =
              () -> {
                a();
                arrive.on(counter);
              };
          inTurn(
              party,
              party,
              () -> {
                counter.join();
                b();
              });
        });
    unordered(
        name + ": event after the arrival",
        () -> {
          Counter counter = new Counter(1);
          inTurn(
              () -> {
                arrive.on(counter);
                a();
              },
              () -> arrive.on(counter),
              () -> {
                counter.join();
                b();
              });
        });
  }

  private static void around(String name, Body parallel) {
    ordered(
        name + ": lies between what precedes and follows it",
        () -> {
          a();
          parallel.run();
          a();
        });
  }

  /** Gives other workers the time to steal. */
  private static void linger() {
    LockSupport.parkNanos(200_000);
  }
}
