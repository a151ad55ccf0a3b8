import java.text.DateFormat;
import java.text.DecimalFormat;
import java.text.Format;
import java.text.MessageFormat;
import java.text.NumberFormat;
import java.text.SimpleDateFormat;
import java.util.Date;

final class SharedFormat {
  private SharedFormat() {}

  static void passing() throws Exception {
    Date now = new Date(0);
    DateFormat dates = new SimpleDateFormat("yyyy");
    Kit.locked(dates, () -> dates.format(now), () -> dates.parse("1999"));
    Kit.Step formatWithClone = () -> ((Format) dates.clone()).format(now);
    Kit.race(formatWithClone, formatWithClone);
    ThreadLocal<DateFormat> own = ThreadLocal.withInitial(SimpleDateFormat::new);
    Kit.race(() -> own.get().format(now), () -> own.get().format(now));
  }

  static void failing() throws Exception {
    Date now = new Date(0);
    SimpleDateFormat simple = new SimpleDateFormat("yyyy");
    DateFormat dates = simple;
    Kit.race(() -> simple.format(now), () -> dates.parse("1999")); // unordered
    Kit.race(() -> dates.setLenient(false), () -> dates.clone()); // unordered
    NumberFormat numbers = new DecimalFormat("0.0");
    Kit.race(() -> numbers.format(1.5), () -> numbers.format(2)); // unordered
    Format message = new MessageFormat("{0,date}");
    Object[] arguments = {now};
    Kit.race(() -> message.format(arguments), () -> message.format(arguments)); // unordered
  }
}
