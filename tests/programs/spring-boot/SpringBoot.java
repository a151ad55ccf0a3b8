package field;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.annotation.Import;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.client.RestTemplate;

/** A JSON service on loopback, with a cache, events and asynchronous answers. */
@EnableAsync
@EnableCaching
@EnableAutoConfiguration
@Import({SpringBoot.Shop.class, SpringBoot.Stock.class})
public final class SpringBoot {
  private static final LongAdder HEARD = new LongAdder();

  private SpringBoot() {}

  record Order(int item, List<Integer> prices) {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    String[] options = {
      "--server.address=127.0.0.1",
      "--server.port=0",
      "--spring.main.banner-mode=off",
      "--logging.level.root=warn"
    };
    try (var context = SpringApplication.run(SpringBoot.class, options)) {
      String url = "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port");
      var client = new RestTemplate();
      Workers.sum(
          worker -> {
            for (int step = 0; step < steps; step++) {
              int item = step % 10;
              Order order = client.getForObject(url + "/items/{item}", Order.class, item);
              Workers.expect("offer", new Order(item, List.of(item)), order);
              Workers.expect("order", order, client.postForObject(url + "/", order, Order.class));
            }
            return steps;
          });
    }
    Workers.expect("heard", (long) Workers.COUNT * steps, HEARD.sum());
    System.out.println("done");
  }

  @RestController
  static class Shop {
    private final Stock stock;
    private final ApplicationEventPublisher events;

    Shop(Stock stock, ApplicationEventPublisher events) {
      this.stock = stock;
      this.events = events;
    }

    @GetMapping("/items/{item}")
    Order offer(@PathVariable("item") int item) {
      return new Order(item, stock.prices(item));
    }

    @PostMapping("/")
    CompletableFuture<Order> order(@RequestBody Order order) {
      events.publishEvent(order);
      return stock.reserve(order);
    }
  }

  static class Stock {
    @Cacheable("prices")
    public List<Integer> prices(int item) {
      return new ArrayList<>(List.of(item));
    }

    @Async
    public CompletableFuture<Order> reserve(Order order) {
      return CompletableFuture.completedFuture(order);
    }

    @EventListener
    public void hear(Order order) {
      HEARD.increment();
    }
  }
}
