import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.use;

import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.function.IntFunction;
import kit.Body;

/** Scenarios of {@code data-race} on arrays. */
final class RacyArrays {
  private RacyArrays() {}

  public static void oneElement() throws Exception {
    int[] numbers = new int[8];
    inTurn(
        () -> numbers[5] = 1, // found
        () -> use(numbers[5])); // found
  }

  public static void readAndWriteOnOneLine() throws Exception {
    int[] counts = new int[4];
    inTurn(
        () -> counts[2]++, // found
        () -> use(counts[2])); // found
  }

  public static void filledByAString() throws Exception {
    char[] scratch = new char[8];
    inTurn(
        () -> "abcdef".getChars(3, 5, scratch, 2), // found
        () -> {
          use(scratch[1] + scratch[4]);
          use(scratch[3]); // found
        });
  }

  public static void neighbours() throws Exception {
    byte[] bytes = new byte[2];
    inTurn(() -> bytes[0] = 1, () -> bytes[1] = 1);
  }

  public static void everyType() throws Exception {
    boolean[] flags = new boolean[1];
    byte[] bytes = new byte[1];
    char[] chars = new char[1];
    short[] shorts = new short[1];
    long[] longs = new long[1];
    float[] floats = new float[1];
    double[] doubles = new double[1];
    String[] texts = new String[1];
    Body write =
        () -> {
          flags[0] = true; // found
          bytes[0] = 1; // found
          chars[0] = 'a'; // found
          shorts[0] = 1; // found
          longs[0] = 1; // found
          floats[0] = 1; // found
          doubles[0] = 1; // found
          texts[0] = ""; // found
        };
    inTurn(write, write);
  }

  public static void rowsOfAMatrix() throws Exception {
    int[][] matrix = new int[2][2];
    inTurn(() -> matrix[0][1] = 1, () -> matrix[1][1] = 1);
    inTurn(
        () -> matrix[1][0] = 1, // found
        () -> matrix[1][0] = 2); // found
  }

  public static void stripes() throws Exception {
    int[] numbers = new int[300];
    IntFunction<Body> stripe =
        first ->
            () -> {
              for (int i = first; i < numbers.length; i += 3) {
                numbers[i] = i;
              }
            };
    inTurn(stripe.apply(0), stripe.apply(1), stripe.apply(2));
  }

  public static void halvesThatShareAnElement() throws Exception {
    int[] numbers = new int[200];
    IntFunction<Body> half =
        first ->
            () -> {
              for (int i = first; i <= first + 99; i++) {
                numbers[i] = i; // found
              }
            };
    inTurn(half.apply(0), half.apply(99));
  }

  public static void storeOutOfBounds() throws Exception {
    int[] numbers = new int[1];
    Body store = () -> expect(ArrayIndexOutOfBoundsException.class, () -> numbers[1] = 1);
    inTurn(store, store);
  }

  public static void copyReadsItsSource() throws Exception {
    int[] source = new int[8];
    inTurn(
        () -> source[4] = 1, // found
        () -> System.arraycopy(source, 2, new int[3], 0, 3)); // found
  }

  public static void copyWritesItsTarget() throws Exception {
    Object[] target = new Object[8];
    inTurn(
        () -> System.arraycopy(new Object[3], 0, target, 2, 3), // found
        () -> use(target[2])); // found
  }

  public static void copyBesideAWrite() throws Exception {
    int[] source = new int[8];
    int[] target = new int[8];
    inTurn(
        () -> System.arraycopy(source, 2, target, 4, 3),
        () -> source[1] = source[5] = target[3] = target[7] = source[2]);
  }

  public static void emptyCopy() throws Exception {
    int[] numbers = new int[4];
    inTurn(() -> numbers[2] = 1, () -> System.arraycopy(numbers, 2, numbers, 2, 0));
  }

  public static void cloneAndWrite() throws Exception {
    long[] numbers = new long[4];
    inTurn(
        () -> use(numbers.clone()), // found
        () -> numbers[3] = 1); // found
  }

  public static void eachWritesItsClone() throws Exception {
    long[] numbers = new long[4];
    inTurn(() -> numbers.clone()[0] = 1, () -> numbers.clone()[0] = 2);
  }

  public static void fillAndRead() throws Exception {
    char[] chars = new char[4];
    inTurn(
        () -> Arrays.fill(chars, 'x'), // found
        () -> use(chars[3])); // found
  }

  public static void fillsThatOverlap() throws Exception {
    int[] numbers = new int[8];
    inTurn(
        () -> Arrays.fill(numbers, 0, 5, 1), // found
        () -> Arrays.fill(numbers, 4, 8, 2)); // found
  }

  public static void fillsThatTouch() throws Exception {
    int[] numbers = new int[8];
    inTurn(() -> Arrays.fill(numbers, 0, 4, 1), () -> Arrays.fill(numbers, 4, 8, 2));
  }

  public static void sortAndCopy() throws Exception {
    int[] numbers = {3, 2, 1};
    inTurn(
        () -> Arrays.sort(numbers), // found
        () -> use(Arrays.copyOf(numbers, 2))); // found
  }

  public static void copyOfAPrefix() throws Exception {
    int[] numbers = new int[4];
    inTurn(() -> numbers[2] = 1, () -> use(Arrays.copyOf(numbers, 2)));
  }

  public static void filledAndHandedOver() throws Exception {
    int[] numbers = new int[4];
    CountDownLatch filled = new CountDownLatch(1);
    inTurn(
        () -> {
          Arrays.fill(numbers, 1);
          filled.countDown();
        },
        () -> {
          filled.await();
          Arrays.fill(numbers, 2);
        });
  }
}
