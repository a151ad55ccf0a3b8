import java.util.Random;
import java.util.SplittableRandom;

final class SharedRandom {
  private SharedRandom() {}

  static void passing() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    Kit.locked(random, () -> random.nextInt(), () -> random.nextLong());
    Random safe = new Random(1);
    Kit.race(() -> safe.nextInt(), () -> safe.nextLong());
  }

  static void failing() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    Kit.race(() -> random.nextInt(), () -> random.nextLong()); // unordered
  }
}
