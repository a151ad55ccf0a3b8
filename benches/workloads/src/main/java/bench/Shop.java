package bench;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.apache.catalina.Context;
import org.apache.catalina.LifecycleException;
import org.apache.catalina.connector.Connector;
import org.apache.catalina.startup.Tomcat;

/** The soak's server. It prints its port on loopback, and stops when its input ends. */
public final class Shop {
  private static final int CART_SIZE = 8;

  private Shop() {}

  public static void main(String[] args) throws IOException, LifecycleException {
    Tomcat tomcat = new Tomcat();
    tomcat.setBaseDir(Path.of("tomcat").toAbsolutePath().toString());
    tomcat.setPort(0);
    Connector connector = tomcat.getConnector();
    connector.setProperty("address", "127.0.0.1");
    connector.setProperty("maxKeepAliveRequests", "-1");
    Context context = tomcat.addContext("", null);
    Tomcat.addServlet(context, "cart", new Carts()).addMapping("/cart");
    Tomcat.addServlet(context, "fault", new Fault()).addMapping("/fault");
    tomcat.start();
    System.out.println("listening on 127.0.0.1:" + connector.getLocalPort());
    System.in.transferTo(OutputStream.nullOutputStream());
    tomcat.stop();
    tomcat.destroy();
  }

  /** Adds an item to a user's cart, which threads share under its lock, and lists the cart. */
  @SuppressWarnings("serial")
  private static final class Carts extends HttpServlet {
    private final Map<String, List<String>> carts = new ConcurrentHashMap<>();
    private final LongAdder requests = new LongAdder();

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response)
        throws IOException {
      String item = request.getParameter("item");
      List<String> cart = carts.computeIfAbsent(request.getParameter("user"), Carts::newCart);
      Map<String, Integer> amounts = new HashMap<>();
      synchronized (cart) {
        if (cart.size() == CART_SIZE) {
          cart.remove(0);
        }
        cart.add(item);
        cart.forEach(each -> amounts.merge(each, 1, Integer::sum));
      }
      requests.increment();
      StringBuilder page = new StringBuilder("added ").append(item).append('\n');
      amounts.forEach((name, amount) -> page.append(amount).append(" of ").append(name + "\n"));
      byte[] body = page.toString().getBytes(StandardCharsets.UTF_8);
      response.setContentType("text/plain");
      response.setContentLength(body.length);
      response.getOutputStream().write(body);
    }

    private static List<String> newCart(String user) {
      return new ArrayList<>();
    }
  }

  /** The planted fault: two threads feed one digest. */
  @SuppressWarnings("serial")
  private static final class Fault extends HttpServlet {
    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response)
        throws IOException {
      try {
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        Runnable feed = () -> digest.update((byte) 1);
        Planted.inTurn(feed, feed);
      } catch (NoSuchAlgorithmException | InterruptedException e) {
        throw new IOException(e);
      }
      response.setContentLength(0);
    }
  }
}
