import io.heddle.Event;
import io.heddle.Heddle;
import io.heddle.Listener;
import io.heddle.Subscription;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;

/** Uses the Java API in the way that its first argument names. */
public final class Api {
  private Api() {}

  public static void main(String[] args) throws InterruptedException {
    System.out.println("active " + Heddle.isActive());
    switch (args[0]) {
      case "declared" -> handOver(true);
      case "undeclared" -> handOver(false);
      case "values" -> values();
      case "loops" -> loops();
      case "stalling" -> stalling();
      case "throwing" -> throwing();
      default -> throw new IllegalArgumentException(args[0]);
    }
  }

  private static void handOver(boolean declared) throws InterruptedException {
    List<Event> seen = new ArrayList<>();
    Subscription subscription = Heddle.subscribe(collector(seen));
    Object channel = new Object();
    AtomicBoolean sent = new AtomicBoolean();
    Thread sender =
        new Thread(
            () -> {
              Heddle.emit("send", 7);
              Heddle.release(declared ? channel : new Object());
              sent.setOpaque(true);
            });
    sender.start();
    while (!sent.getOpaque()) {
      Thread.yield();
    }
    Heddle.acquire(channel);
    Heddle.emit("receive", 7L);
    sender.join();
    subscription.close();
    if (seen.size() == 2) {
      Event send = seen.get(0);
      Event receive = seen.get(1);
      System.out.println(send.happensBefore(receive) + " " + receive.happensBefore(send));
      System.out.println(isAtMost(send.timestamp(), receive.timestamp()));
    }
  }

  private static boolean isAtMost(long[] one, long[] other) {
    long[] padded = Arrays.copyOf(other, one.length);
    return IntStream.range(0, one.length).allMatch(slot -> one[slot] <= padded[slot]);
  }

  private static void values() {
    List<Event> seen = new ArrayList<>();
    Heddle.emit("note", "before the subscription", null);
    Subscription subscription = Heddle.subscribe(collector(seen));
    Heddle.emit("note", "text", 1.5f);
    Heddle.emit("note", 'c', true);
    Heddle.emit("note", null, new ArrayList<>());
    Heddle.emit("note", "too few operands");
    Heddle.emit("note", "refused by the guard", "secret");
    Heddle.emit("unknown", 1, 2);
    subscription.close();
    Heddle.emit("note", "after the subscription", null);
    for (Event event : seen) {
      String values = event.values().toString().replaceAll("#\\d+", "#n");
      System.out.println(event.site().getMethodName() + " " + event.thread() + " " + values);
    }
  }

  private static void loops() {
    List<Event> seen = new ArrayList<>();
    List<String> words = new ArrayList<>(List.of("warp", "weft"));
    Subscription subscription = Heddle.subscribe(collector(seen));
    int length = 0;
    for (int i = 0; i < 3; i++) {
      for (String word : words) {
        length += word.length();
      }
    }
    subscription.close();
    long labels = seen.stream().map(event -> event.values().get("it")).distinct().count();
    System.out.println(length + " letters, " + seen.size() + " events, " + labels + " labels");
  }

  private static void throwing() {
    List<Event> seen = new ArrayList<>();
    Heddle.subscribe(
        new Listener() {
          @Override
          public void onEvent(Event event) {
            throw new IllegalStateException("listener's fault");
          }
        });
    Subscription healthy = Heddle.subscribe(collector(seen));
    for (int i = 0; i < 100_000; i++) {
      Heddle.emit("send", i % 10);
    }
    healthy.close();
    System.out.println("seen " + seen.size());
  }

  private static void stalling() {
    Subscription stuck =
        Heddle.subscribe(
            new Listener() {
              @Override
              public void onEvent(Event event) {
                new Semaphore(0).acquireUninterruptibly();
              }
            });
    Heddle.emit("send", 1);
    stuck.close();
    System.out.println("closed");
  }

  private static Listener collector(List<Event> seen) {
    return new Listener() {
      @Override
      public void onEvent(Event event) {
        seen.add(event);
      }
    };
  }
}
