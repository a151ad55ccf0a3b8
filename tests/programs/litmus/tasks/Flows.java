package tasks;

import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import kit.Dispatch;
import kit.Gate;
import kit.Step;

/** A SubmissionPublisher and its subscribers. */
final class Flows {
  private Flows() {}

  private record Ending(Runnable atEnd) implements Flow.Subscriber<Runnable> {
    @Override
    public void onSubscribe(Flow.Subscription subscription) {
      subscription.request(Long.MAX_VALUE);
    }

    @Override
    public void onNext(Runnable item) {
      item.run();
    }

    @Override
    public void onError(Throwable failure) {
      atEnd.run();
    }

    @Override
    public void onComplete() {
      atEnd.run();
    }
  }

  static void cases() {
    Dispatch.of("SubmissionPublisher", () -> subscribed(() -> {}), SubmissionPublisher::close)
        .send("submit", SubmissionPublisher::submit)
        .send("offer", (publisher, task) -> publisher.offer(task, null))
        .send("offer timed", (publisher, task) -> publisher.offer(task, 1, MINUTES, null));
    Dispatch.of("a subscriber", Object::new, none -> {})
        .await(
            "the future of consume",
            (none, task) -> {
              var publisher = new SubmissionPublisher<Runnable>();
              CompletableFuture<Void> consumed = publisher.consume(Runnable::run);
              publisher.submit(task);
              publisher.close();
              return consumed::join;
            });
    end("close", SubmissionPublisher::close);
    end(
        "closeExceptionally",
        publisher -> publisher.closeExceptionally(new IllegalStateException()));
    ordered(
        "each onNext to the next",
        () -> {
          Gate ended = new Gate();
          try (var publisher = subscribed(ended::open)) {
            for (int i = 0; i < 20; i++) {
              Gate seen = new Gate();
              publisher.submit(
                  () -> {
                    a();
                    b();
                    seen.open();
                  });
              seen.pass();
            }
          }
          ended.pass();
        });
    unordered(
        "two subscribers",
        () -> {
          Gate first = new Gate();
          Gate second = new Gate();
          try (var publisher = new SubmissionPublisher<Integer>()) {
            publisher.consume(
                item -> {
                  a();
                  first.open();
                  second.pass();
                });
            publisher.consume(
                item -> {
                  b();
                  second.open();
                  first.pass();
                });
            publisher.submit(1);
            first.pass();
            second.pass();
          }
        });
  }

  private static void end(String name, Step<SubmissionPublisher<Runnable>> close) {
    ordered(
        name + ": to the last signal",
        () -> {
          Gate ended = new Gate();
          var publisher =
              subscribed(
                  () -> {
                    b();
                    ended.open();
                  });
          Gate running = new Gate();
          publisher.submit(running::open);
          running.pass();
          a();
          close.on(publisher);
          ended.pass();
        });
    unordered(
        name + ": event after it",
        () -> {
          Gate ended = new Gate();
          Gate marked = new Gate();
          var publisher =
              subscribed(
                  () -> {
                    marked.pass();
                    b();
                    ended.open();
                  });
          close.on(publisher);
          a();
          marked.open();
          ended.pass();
        });
  }

  private static SubmissionPublisher<Runnable> subscribed(Runnable atEnd) {
    var publisher = new SubmissionPublisher<Runnable>();
    publisher.subscribe(new Ending(atEnd));
    return publisher;
  }
}
