package coroutines;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.whileBlocked;

import java.util.function.Function;
import kit.Dispatch;
import kit.HandOff;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import kotlin.coroutines.EmptyCoroutineContext;
import kotlinx.coroutines.BuildersKt;
import kotlinx.coroutines.CompletableDeferredKt;
import kotlinx.coroutines.CoroutineDispatcher;
import kotlinx.coroutines.CoroutineStart;
import kotlinx.coroutines.Deferred;
import kotlinx.coroutines.Dispatchers;
import kotlinx.coroutines.GlobalScope;
import kotlinx.coroutines.Job;
import kotlinx.coroutines.channels.BufferOverflow;
import kotlinx.coroutines.channels.Channel;
import kotlinx.coroutines.channels.ChannelKt;
import kotlinx.coroutines.flow.StateFlowKt;
import kotlinx.coroutines.sync.MutexKt;

/** Kotlin coroutines, driven through the API that they compile to. */
final class Coroutines {
  private Coroutines() {}

  static void cases() {
    dispatcher("Dispatchers.Default", Dispatchers.getDefault());
    dispatcher("Dispatchers.IO", Dispatchers.getIO());
    HandOff.ofShared("Channel", () -> ChannelKt.<String>Channel(4, BufferOverflow.SUSPEND, null))
        .release("send", x -> suspending(next -> x.send("job", next)))
        .waiting("receive", x -> suspending(next -> x.receive(next)));
    HandOff.ofShared(
            "CompletableDeferred",
            () -> CompletableDeferredKt.<String>CompletableDeferred((Job) null))
        .release("complete", x -> x.complete("value"))
        .waiting("await", x -> suspending(next -> x.await(next)));
    HandOff.ofShared("Mutex", () -> MutexKt.Mutex(true))
        .release("unlock", x -> x.unlock(null))
        .waiting("lock", x -> suspending(next -> x.lock(null, next)));
    HandOff.ofShared("StateFlow", () -> StateFlowKt.MutableStateFlow("old"))
        .release("setValue", x -> x.setValue("new"))
        .acquire("getValue", x -> x.getValue());
    ordered(
        "a rendezvous channel",
        () -> {
          Channel<String> channel = ChannelKt.Channel(0, BufferOverflow.SUSPEND, null);
          whileBlocked(
              () -> {
                a();
                suspending(next -> channel.send("job", next));
              },
              () -> {
                suspending(next -> channel.receive(next));
                b();
              });
        });
  }

  private static void dispatcher(String name, CoroutineDispatcher dispatcher) {
    Dispatch.of(name, () -> dispatcher, none -> {})
        .send("async", Coroutines::async)
        .await(
            "await",
            (context, task) -> {
              Deferred<Unit> result = async(context, task);
              return () -> suspending(next -> result.await(next));
            })
        .await(
            "join",
            (context, task) -> {
              Job job = async(context, task);
              return () -> suspending(next -> job.join(next));
            });
    ordered(
        name + ": withContext there and back",
        () -> {
          a();
          suspending(
              next ->
                  BuildersKt.withContext(
                      dispatcher,
                      (scope, inner) -> {
                        b();
                        return Unit.INSTANCE;
                      },
                      next));
          a();
        });
  }

  private static Deferred<Unit> async(CoroutineContext context, Runnable task) {
    return BuildersKt.async(
        GlobalScope.INSTANCE,
        context,
        CoroutineStart.DEFAULT,
        (scope, next) -> {
          task.run();
          return Unit.INSTANCE;
        });
  }

  /** Makes one suspending call and blocks until it has resumed. */
  private static void suspending(Function<Continuation<Object>, Object> call)
      throws InterruptedException {
    BuildersKt.<Object>runBlocking(
        EmptyCoroutineContext.INSTANCE, (scope, next) -> call.apply(next));
  }
}
