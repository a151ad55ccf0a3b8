import java.util.ArrayList;
import java.util.List;

/**
 * A race that passes its tests: the total is right as long as the sleep is long enough. Heddle's
 * default checks report it on every run. With the argument {@code fixed} it joins the thread.
 */
public final class Cart {
  private final List<Integer> prices = new ArrayList<>();

  void add(int price) {
    prices.add(price);
  }

  int total() {
    int total = 0;
    for (int price : prices) {
      total += price;
    }
    return total;
  }

  public static void main(String[] args) throws InterruptedException {
    Cart cart = new Cart();
    cart.add(30);
    Thread shipping = new Thread(() -> cart.add(5), "shipping");
    shipping.start();
    if (args.length > 0 && args[0].equals("fixed")) {
      shipping.join();
    } else {
      Thread.sleep(200);
    }
    System.out.println("total: " + cart.total());
  }
}
