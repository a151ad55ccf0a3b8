import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;

/** Correct hand-overs in which the read tends to fall inside the window of the write. */
public final class Overlaps {
  private static final int ROUNDS = 10_000;

  private static volatile int forth;
  private static volatile int back;

  private Overlaps() {}

  public static void main(String[] args) throws Exception {
    losingAnExchange();
    readingByReflection();
  }

  /** The loser of a lazy initialization uses the winner's list. */
  private static void losingAnExchange() throws InterruptedException {
    AtomicReferenceArray<List<Integer>> slots = new AtomicReferenceArray<>(ROUNDS);
    AtomicIntegerArray reached = new AtomicIntegerArray(2);
    onTwoThreads(
        me -> {
          for (int i = 0; i < ROUNDS; i++) {
            int round = i;
            List<Integer> mine = new ArrayList<>();
            mine.add(me);
            reached.setOpaque(me, round + 1);
            await(() -> reached.getOpaque(1 - me) > round);
            List<Integer> winner = slots.compareAndExchange(round, null, mine);
            if (winner != null) {
              winner.size();
            }
            for (int again = 0; again < 6; again++) {
              slots.compareAndSet(round, null, mine);
            }
          }
        });
  }

  private static void readingByReflection() throws Exception {
    Field field = Overlaps.class.getDeclaredField("forth");
    AtomicReference<List<Integer>> shared = new AtomicReference<>(new ArrayList<>());
    onTwoThreads(
        me -> {
          List<Integer> list = shared.get();
          for (int i = 1; i <= ROUNDS; i++) {
            int round = i;
            if (me == 0) {
              list.add(round);
              forth = round;
              await(() -> back == round);
            } else {
              await(() -> read(field) == round);
              list.clear();
              back = round;
            }
          }
        });
  }

  private static int read(Field field) {
    try {
      return field.getInt(null);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void await(BooleanSupplier condition) {
    for (int spins = 0; !condition.getAsBoolean(); spins++) {
      if (spins > 200) {
        Thread.yield();
      }
    }
  }

  private static void onTwoThreads(IntConsumer work) throws InterruptedException {
    Thread other = new Thread(() -> work.accept(1));
    other.start();
    work.accept(0);
    other.join();
  }
}
