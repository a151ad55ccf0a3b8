package tasks;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.start;

import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import kit.Body;
import kit.Dispatch;
import kit.Gate;
import kit.Kit;

/** Executors that users build from the JDK's parts. */
final class OwnExecutors {
  private OwnExecutors() {}

  /** One worker behind a queue. */
  static final class Worker extends AbstractExecutorService {
    private static final Runnable STOP = () -> {};
    private final BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
    private final Thread thread =
        start(
            () -> {
              for (Runnable task = queue.take(); task != STOP; task = queue.take()) {
                task.run();
              }
            });
    private volatile boolean shutdown;

    @Override
    public void execute(Runnable task) {
      queue.add(task);
    }

    @Override
    public void shutdown() {
      shutdown = true;
      queue.add(STOP);
    }

    @Override
    public List<Runnable> shutdownNow() {
      shutdown();
      return List.of();
    }

    @Override
    public boolean isShutdown() {
      return shutdown;
    }

    @Override
    public boolean isTerminated() {
      return !thread.isAlive();
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
      unit.timedJoin(thread, timeout);
      return isTerminated();
    }
  }

  static void cases() {
    Dispatch.of("AbstractExecutorService", Worker::new, Pools::terminate)
        .send("submit", (worker, task) -> worker.submit(task))
        .await("get", (worker, task) -> worker.submit(task)::get);
    ordered(
        "AbstractExecutorService invokeAll",
        () -> {
          Worker worker = new Worker();
          a();
          worker.invokeAll(List.of(Executors.callable(Kit::b)));
          a();
          Pools.terminate(worker);
        });
    ordered(
        "one task object submitted twice",
        () -> {
          ExecutorService pool = Executors.newFixedThreadPool(1);
          int[] runs = {0};
          Runnable task =
              () -> {
                if (++runs[0] == 2) {
                  b();
                }
              };
          Body submitter =
              () -> {
                a();
                pool.execute(task);
              };
          inTurn(submitter, submitter);
          Pools.terminate(pool);
        });
    unordered(
        "one task object in two pools",
        () -> {
          ThreadPoolExecutor busy = (ThreadPoolExecutor) Executors.newFixedThreadPool(1);
          ExecutorService idle = Executors.newFixedThreadPool(1);
          Gate blocked = new Gate();
          Gate finish = new Gate();
          busy.execute(
              () -> {
                blocked.open();
                finish.pass();
              });
          blocked.pass();
          Gate ran = new Gate();
          Runnable task =
              () -> {
                b();
                ran.open();
              };
          inTurn(
              () -> {
                a();
                busy.execute(task);
              },
              () -> {
                idle.execute(task);
                ran.pass();
              });
          check(busy.remove(task));
          finish.open();
          Pools.terminate(busy);
          Pools.terminate(idle);
        });
  }
}
