import java.util.Timer;
import java.util.TimerTask;

final class TimerTaskOnce {
  private TimerTaskOnce() {}

  private static final long HOUR = 3_600_000;

  private static final class Idle extends TimerTask {
    @Override
    public void run() {}
  }

  static void passing() {
    Timer timer = new Timer(true);
    timer.schedule(new Idle(), HOUR);
    timer.scheduleAtFixedRate(new Idle(), HOUR, HOUR);
  }

  static void failing() {
    Timer timer = new Timer(true);
    TimerTask task = new Idle();
    timer.schedule(task, HOUR);
    Kit.refused(() -> timer.scheduleAtFixedRate(task, HOUR, HOUR)); // violation
  }
}
