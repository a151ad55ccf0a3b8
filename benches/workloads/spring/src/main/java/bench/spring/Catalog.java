package bench.spring;

import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

/**
 * In a round, a web application starts on loopback, answers one request and stops. Argument: {@code
 * ROUNDS}. Prints {@code round MILLISECONDS} after each.
 */
@SpringBootApplication
@RestController
public class Catalog {
  private static final String[] SETTINGS = {
    "--server.address=127.0.0.1",
    "--server.port=0",
    "--spring.main.banner-mode=off",
    "--logging.level.root=warn"
  };

  record Item(int id) {}

  @GetMapping("/items/{id}")
  Item item(@PathVariable int id) {
    return new Item(id);
  }

  public static void main(String[] args) throws IOException {
    for (int left = Integer.parseInt(args[0]); left > 0; left--) {
      long start = System.nanoTime();
      try (var context = SpringApplication.run(Catalog.class, SETTINGS)) {
        String answer = get(context.getEnvironment().getProperty("local.server.port"), "/items/7");
        if (!answer.equals("{\"id\":7}")) {
          throw new AssertionError("validation failed: the answer is " + answer);
        }
      }
      System.out.println("round " + (System.nanoTime() - start) / 1e6);
    }
  }

  private static String get(String port, String path) throws IOException {
    var url = URI.create("http://127.0.0.1:" + port + path).toURL();
    try (InputStream body = url.openConnection(Proxy.NO_PROXY).getInputStream()) {
      return new String(body.readAllBytes(), StandardCharsets.UTF_8);
    }
  }
}
