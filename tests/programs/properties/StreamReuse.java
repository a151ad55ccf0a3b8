import java.util.stream.IntStream;
import java.util.stream.Stream;

final class StreamReuse {
  private StreamReuse() {}

  static void passing() {
    try (Stream<Integer> stream = Stream.of(1, 2)) {
      stream.sequential().unordered().skip(0).limit(5).mapToInt(element -> element).sorted().sum();
    }
  }

  static void failing() {
    Stream<Integer> stream = Stream.of(1, 2);
    stream.count();
    Kit.refused(() -> stream.filter(element -> true)); // violation
    IntStream numbers = IntStream.range(0, 2);
    numbers.sum();
    Kit.refused(() -> numbers.max()); // violation
  }
}
