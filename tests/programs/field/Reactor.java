package field;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Plain lists cross Reactor's schedulers, and the workers share a sink and a cached value. */
public final class Reactor {
  private static final int ITEMS = 40;
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private Reactor() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    Scheduler parallel = Schedulers.newParallel("parallel", 3, true);
    Mono<List<Integer>> cached = Mono.fromCallable(() -> box(1)).subscribeOn(parallel).cache();
    Sinks.Many<List<Integer>> sink = Sinks.many().multicast().onBackpressureBuffer(1 << 16);
    var heard = sink.asFlux().publishOn(parallel).count().toFuture();
    Workers.sum(
        worker -> {
          for (int step = 0; step < steps; step++) {
            Workers.expect("sum", ITEMS * (ITEMS + 1), sum(parallel, cached));
            sink.emitNext(box(step), Sinks.EmitFailureHandler.busyLooping(PATIENCE));
          }
          return steps;
        });
    sink.tryEmitComplete().orThrow();
    Workers.expect("heard", (long) Workers.COUNT * steps, heard.get());
    parallel.dispose();
    System.out.println("done");
  }

  private static int sum(Scheduler parallel, Mono<List<Integer>> cached) {
    Flux<List<Integer>> loaded =
        Flux.range(0, ITEMS)
            .flatMap(
                item -> Mono.fromCallable(() -> box(item)).subscribeOn(Schedulers.boundedElastic()),
                4)
            .concatMap(list -> cached.map(one -> box(list.get(0) + one.get(0))));
    Flux<List<Integer>> railed =
        Flux.range(1, ITEMS).parallel(3).runOn(parallel).map(Reactor::box).sequential();
    return Flux.zip(loaded, railed, (left, right) -> box(left.get(0) + right.get(0)))
        .publishOn(parallel, 8)
        .buffer(7)
        .flatMapIterable(batch -> batch)
        .timeout(PATIENCE)
        .reduce(0, (sum, list) -> sum + list.get(0))
        .block();
  }

  private static List<Integer> box(int value) {
    return new ArrayList<>(List.of(value));
  }
}
