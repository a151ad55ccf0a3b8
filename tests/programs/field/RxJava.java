package field;

import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.subjects.PublishSubject;
import io.reactivex.rxjava3.subjects.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Plain lists cross RxJava's schedulers, and the workers share a subject and a cached value. */
public final class RxJava {
  private static final int ITEMS = 40;

  private RxJava() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    Single<List<Integer>> cached =
        Single.fromCallable(() -> box(1)).subscribeOn(Schedulers.io()).cache();
    Subject<List<Integer>> subject = PublishSubject.<List<Integer>>create().toSerialized();
    var heard = subject.observeOn(Schedulers.single()).count().toFuture();
    Workers.sum(
        worker -> {
          for (int step = 0; step < steps; step++) {
            Workers.expect("sum", ITEMS * (ITEMS + 1), sum(cached));
            subject.onNext(box(step));
          }
          return steps;
        });
    subject.onComplete();
    Workers.expect("heard", (long) Workers.COUNT * steps, heard.get());
    System.out.println("done");
  }

  private static int sum(Single<List<Integer>> cached) {
    Flowable<List<Integer>> loaded =
        Flowable.range(0, ITEMS)
            .flatMap(item -> Flowable.fromCallable(() -> box(item)).subscribeOn(Schedulers.io()), 4)
            .concatMapSingle(list -> cached.map(one -> box(list.get(0) + one.get(0))));
    Flowable<List<Integer>> railed =
        Flowable.range(1, ITEMS)
            .parallel(3)
            .runOn(Schedulers.computation())
            .map(RxJava::box)
            .sequential();
    return Flowable.zip(loaded, railed, (left, right) -> box(left.get(0) + right.get(0)))
        .observeOn(Schedulers.computation(), false, 8)
        .buffer(7)
        .flatMapIterable(batch -> batch)
        .timeout(2, TimeUnit.MINUTES)
        .reduce(0, (sum, list) -> sum + list.get(0))
        .blockingGet();
  }

  private static List<Integer> box(int value) {
    return new ArrayList<>(List.of(value));
  }
}
