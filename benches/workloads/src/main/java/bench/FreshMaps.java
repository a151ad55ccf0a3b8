package bench;

import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * A parallel stream makes a matcher and a small map for each serial number, and no second thread
 * sees either. The size is the serial numbers.
 */
final class FreshMaps implements Workload {
  private static final long STRIDE = 4099;

  private final int serials;
  private final long distinctDigits;

  FreshMaps(int serials) {
    this.serials = serials;
    distinctDigits = numbers().map(FreshMaps::distinctByMask).sum();
  }

  @Override
  public void round() {
    long found =
        numbers()
            .parallel()
            .mapToObj(Long::toHexString)
            .filter(serial -> Pattern.matches("[0-9a-f]+", serial))
            .mapToLong(serial -> histogram(serial).size())
            .sum();
    Workload.check(found == distinctDigits, "each digit was counted");
  }

  private LongStream numbers() {
    return LongStream.rangeClosed(1, serials).map(index -> index * STRIDE);
  }

  private static Map<Character, Long> histogram(String serial) {
    return serial
        .chars()
        .mapToObj(digit -> (char) digit)
        .collect(Collectors.groupingBy(Function.identity(), Collectors.counting()));
  }

  private static long distinctByMask(long number) {
    int seen = 0;
    for (long rest = number; rest != 0; rest >>>= 4) {
      seen |= 1 << (rest & 15);
    }
    return Integer.bitCount(seen);
  }
}
