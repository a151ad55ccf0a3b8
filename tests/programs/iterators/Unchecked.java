import java.util.Iterator;
import java.util.List;

/** Takes first elements without asking. Another thread may go on with the last iterator. */
public final class Unchecked {
  private static final List<Integer> LIST = List.of(1, 2, 3);

  private static Iterator<Integer> last;

  private Unchecked() {}

  public static void main(String[] args) throws InterruptedException {
    Thread main = Thread.currentThread();
    Thread other =
        new Thread(
            () -> {
              while (main.getState() != Thread.State.WAITING) {
                Thread.yield();
              }
              last.hasNext();
            });
    other.start();
    for (int i = 0; i < Integer.parseInt(args[0]); i++) {
      last = LIST.iterator();
      last.next();
    }
    other.join();
  }
}
