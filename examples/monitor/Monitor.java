import io.heddle.Event;
import io.heddle.Heddle;
import io.heddle.Listener;
import io.heddle.Subscription;

/**
 * An ordinary monitor, which expects a total order, fed from Heddle's concurrent trace. Its
 * property is the paper's first: a resource is granted only after it was requested.
 */
public final class Monitor implements Listener {
  private boolean requested;
  private boolean violated;
  private boolean trustworthy = true;

  @Override
  public void onEvent(Event event) {
    if (event.name().equals("request")) {
      requested = true;
    } else if (!requested) {
      violated = true;
    }
  }

  @Override
  public void onWarning(Event earlier, Event later) {
    trustworthy = false;
    System.out.println("unordered: " + earlier + " and " + later);
  }

  /** With {@code sleep}, the server waits for the client by luck; else by {@code join}. */
  public static void main(String[] args) throws InterruptedException {
    Monitor monitor = new Monitor();
    Subscription subscription = Heddle.subscribe(monitor);
    Thread client = new Thread(() -> Heddle.emit("request", "printer"), "client");
    client.start();
    if (args.length > 0 && args[0].equals("sleep")) {
      Thread.sleep(200);
    } else {
      client.join();
    }
    Heddle.emit("grant", "printer");
    client.join();
    subscription.close();
    System.out.println(
        (monitor.violated ? "violated" : "holds")
            + (monitor.trustworthy ? " by design" : " by luck of the schedule"));
  }
}
