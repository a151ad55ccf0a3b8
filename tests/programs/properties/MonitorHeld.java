import java.util.ArrayList;

final class MonitorHeld {
  private MonitorHeld() {}

  static void passing() throws Exception {
    Object monitor = new Object();
    Kit.holding(monitor, () -> monitor.wait(1));
    Kit.holding(monitor, () -> monitor.notifyAll());
  }

  static void failing() {
    Kit.refused(() -> new Object().wait()); // violation
    Kit.refused(() -> new ArrayList<>().notify()); // violation
  }
}
