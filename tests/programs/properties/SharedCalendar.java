import java.util.Calendar;
import java.util.GregorianCalendar;

final class SharedCalendar {
  private SharedCalendar() {}

  static void passing() throws Exception {
    Calendar calendar = new GregorianCalendar();
    Kit.locked(calendar, () -> calendar.add(Calendar.YEAR, 1), () -> calendar.get(Calendar.YEAR));
    Kit.race(() -> calendar.getTimeInMillis(), () -> calendar.clone());
  }

  static void failing() throws Exception {
    Calendar shared = new GregorianCalendar();
    Kit.race(() -> shared.setTimeInMillis(0), () -> shared.getTime()); // unordered
    shared.set(Calendar.YEAR, 2000);
    Kit.race(() -> shared.get(Calendar.YEAR), () -> shared.get(Calendar.MONTH)); // unordered
  }
}
