import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Reads what a pool's task has filled, once its future is done. */
public final class Pooled {
  private Pooled() {}

  public static void main(String[] args) throws Exception {
    List<String> items = new ArrayList<>();
    ExecutorService pool = Executors.newFixedThreadPool(2);
    pool.submit(() -> items.add("item")).get();
    System.out.println(items.size());
    pool.shutdown();
  }
}
