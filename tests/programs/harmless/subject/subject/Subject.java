package subject;

/**
 * Fires three events that only a monitor and a volatile field order. It uses nothing that a class
 * file of Java 1.1 could not hold.
 */
public class Subject extends Thread {
  private static volatile String reply = "";

  private volatile long turns;
  private boolean ready;

  public Subject() {
    // A volatile read, while this object and another one are not yet initialized.
    super(new StringBuffer(reply).toString());
  }

  public static void seen(String name) {}

  /** Tells the test how many events it must find. */
  public static void watched(int events, String name) {
    System.out.println("watched ".concat(String.valueOf(events)).concat(" ").concat(name));
  }

  public static void exercise(String name) throws InterruptedException {
    Subject other = new Subject();
    other.setName(name);
    other.start();
    seen(name);
    other.signal();
    while (new java.util.Date(other.turns).getTime() == 0) {
      Thread.yield();
    }
    seen(name);
    other.join();
    watched(3, name);
  }

  @Override
  public void run() {
    String name = awaitSignal();
    seen(name);
    turns++;
    reply = name;
  }

  void signal() {
    synchronized (this) {
      ready = true;
      notifyAll();
    }
  }

  private synchronized String awaitSignal() {
    try {
      while (!ready) {
        wait();
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException();
    }
    return getName();
  }
}
