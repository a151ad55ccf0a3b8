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

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import kit.Dispatch;
import kit.Gate;
import kit.HandOff;
import kit.Kit;

/** CompletableFuture. */
final class Stages {
  private Stages() {}

  /** Attaches an action to a future. */
  private interface Stage {
    CompletableFuture<?> attach(CompletableFuture<Integer> source, Runnable action);
  }

  static void cases() {
    HandOff.of("CompletableFuture", CompletableFuture<Integer>::new)
        .release("complete", x -> x.complete(1))
        .waiting("join", x -> x.join())
        .waiting("get", x -> x.get())
        .waiting("get timed", x -> x.get(1, MINUTES))
        .waiting("copy", x -> x.copy().join())
        .waiting("allOf", x -> CompletableFuture.allOf(x).join())
        .waiting("anyOf", x -> CompletableFuture.anyOf(x, new CompletableFuture<>()).join())
        .waiting(
            "minimalCompletionStage", x -> x.minimalCompletionStage().toCompletableFuture().join())
        .acquire("getNow", x -> x.getNow(0))
        .acquire("isDone", x -> check(x.isDone()))
        .release("complete with null", x -> x.complete(null))
        .release("obtrudeValue", x -> x.obtrudeValue(1))
        .release("completeAsync", x -> x.completeAsync(() -> 1, Runnable::run))
        .releasesNothing("join", x -> x.join())
        .releasesNothing("a second complete", x -> check(!x.complete(2)));
    HandOff.of("failed CompletableFuture", CompletableFuture<Integer>::new)
        .release("completeExceptionally", x -> x.completeExceptionally(new IllegalStateException()))
        .waiting("handle", x -> x.handle((value, failure) -> 1).join())
        .waiting("join", x -> expect(CompletionException.class, () -> x.join()))
        .waiting("exceptionally", x -> x.exceptionally(failure -> 1).join())
        .waiting(
            "exceptionallyCompose",
            x -> x.exceptionallyCompose(failure -> CompletableFuture.completedFuture(1)).join())
        .acquire("isCompletedExceptionally", x -> check(x.isCompletedExceptionally()))
        .release("cancel", x -> x.cancel(false))
        .release("obtrudeException", x -> x.obtrudeException(new IllegalStateException()));
    stage("thenRun", CompletableFuture::thenRun);
    stage("thenRunAsync", CompletableFuture::thenRunAsync);
    stage(
        "thenApply",
        (source, action) ->
            source.thenApply(
                value -> {
                  action.run();
                  return value;
                }));
    stage(
        "thenApplyAsync",
        (source, action) ->
            source.thenApplyAsync(
                value -> {
                  action.run();
                  return value;
                }));
    stage("thenAccept", (source, action) -> source.thenAccept(value -> action.run()));
    stage(
        "thenCompose",
        (source, action) -> source.thenCompose(value -> CompletableFuture.runAsync(action)));
    stage(
        "whenComplete", (source, action) -> source.whenComplete((value, failure) -> action.run()));
    stage(
        "handleAsync",
        (source, action) ->
            source.handleAsync(
                (value, failure) -> {
                  action.run();
                  return value;
                }));
    stage(
        "thenCombine",
        (source, action) ->
            CompletableFuture.completedFuture(1)
                .thenCombine(
                    source,
                    (left, right) -> {
                      action.run();
                      return left;
                    }));
    stage(
        "thenAcceptBoth",
        (source, action) ->
            source.thenAcceptBoth(
                CompletableFuture.completedFuture(1), (left, right) -> action.run()));
    stage(
        "runAfterEither",
        (source, action) -> new CompletableFuture<>().runAfterEither(source, action));
    stage(
        "acceptEitherAsync",
        (source, action) ->
            source.acceptEitherAsync(new CompletableFuture<>(), value -> action.run()));
    Dispatch.of("CompletableFuture", Executors::newSingleThreadExecutor, ExecutorService::shutdown)
        .send("runAsync", (pool, task) -> CompletableFuture.runAsync(task))
        .send(
            "supplyAsync on an executor",
            (pool, task) ->
                CompletableFuture.supplyAsync(
                    () -> {
                      task.run();
                      return 1;
                    },
                    pool))
        .send(
            "delayedExecutor",
            (pool, task) -> CompletableFuture.delayedExecutor(1, MILLISECONDS, pool).execute(task))
        .await("join", (pool, task) -> CompletableFuture.runAsync(task, pool)::join);
    ordered(
        "completeOnTimeout",
        () -> {
          CompletableFuture<Integer> future = new CompletableFuture<>();
          inTurn(
              () -> {
                a();
                future.completeOnTimeout(1, 1, MILLISECONDS);
              },
              () -> {
                future.join();
                b();
              });
        });
    ordered(
        "allOf follows every source",
        () -> {
          var left = new CompletableFuture<Integer>();
          var right = new CompletableFuture<Integer>();
          var both = CompletableFuture.allOf(left, right);
          inTurn(
              () -> {
                a();
                left.complete(1);
              },
              () -> {
                a();
                right.complete(1);
              },
              () -> {
                both.join();
                b();
              });
        });
    ordered(
        "runAfterBoth follows the earlier source",
        () -> {
          var left = new CompletableFuture<Integer>();
          var right = new CompletableFuture<Integer>();
          left.runAfterBoth(right, Kit::b);
          inTurn(
              () -> {
                a();
                left.complete(1);
              },
              () -> right.complete(1));
        });
    unordered(
        "anyOf does not follow the loser",
        () -> {
          var winner = new CompletableFuture<Integer>();
          var loser = new CompletableFuture<Integer>();
          var either = CompletableFuture.anyOf(winner, loser);
          inTurn(
              () -> winner.complete(1),
              () -> {
                a();
                loser.complete(2);
              },
              () -> {
                either.join();
                b();
              });
        });
    unordered(
        "getNow of a pending future",
        () -> {
          var future = new CompletableFuture<Integer>();
          inTurn(
              () -> {
                a();
                future.getNow(0);
              },
              () -> {
                future.getNow(0);
                b();
              });
        });
  }

  private static void stage(String name, Stage stage) {
    ordered(
        name + ": completion to an action attached later",
        () -> {
          var source = new CompletableFuture<Integer>();
          inTurn(
              () -> {
                a();
                source.complete(1);
              },
              () -> stage.attach(source, Kit::b).join());
        });
    ordered(
        name + ": attaching to an action that the completer runs",
        () -> {
          var source = new CompletableFuture<Integer>();
          Gate done = new Gate();
          inTurn(
              () -> {
                a();
                stage.attach(
                    source,
                    () -> {
                      b();
                      done.open();
                    });
              },
              () -> source.complete(1));
          done.pass();
        });
    ordered(
        name + ": the action to a join",
        () -> {
          var source = new CompletableFuture<Integer>();
          CompletableFuture<?> result = stage.attach(source, Kit::a);
          inTurn(
              () -> source.complete(1),
              () -> {
                result.join();
                b();
              });
        });
    unordered(
        name + ": event after attaching",
        () -> {
          var source = new CompletableFuture<Integer>();
          Gate done = new Gate();
          inTurn(
              () -> {
                stage.attach(
                    source,
                    () -> {
                      b();
                      done.open();
                    });
                a();
              },
              () -> {
                source.complete(1);
                done.pass();
              });
        });
  }
}
