package field;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.catalina.Wrapper;

/** Clients on loopback fill carts in their sessions. Every other answer is asynchronous. */
public final class Tomcat {
  private static final int CART_SIZE = 20;

  private Tomcat() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var server = new org.apache.catalina.startup.Tomcat();
    server.setBaseDir(Path.of("tomcat").toAbsolutePath().toString());
    server.setPort(0);
    server.getConnector().setProperty("address", "127.0.0.1");
    server.getConnector().setProperty("maxKeepAliveRequests", "30");
    server.addContext("", null);
    Wrapper carts = server.addServlet("", "cart", new Carts());
    carts.setAsyncSupported(true);
    carts.addMapping("/cart");
    server.start();
    try {
      URL url =
          URI.create("http://127.0.0.1:" + server.getConnector().getLocalPort() + "/cart").toURL();
      Workers.sum(worker -> shop(url, steps));
    } finally {
      server.stop();
      server.destroy();
    }
    System.out.println("done");
  }

  private static long shop(URL url, int steps) throws IOException {
    String cookie = null;
    for (int step = 0; step < steps; step++) {
      var request = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
      int held = step % CART_SIZE;
      if (held > 0) {
        request.setRequestProperty("Cookie", cookie);
      }
      request.setDoOutput(true);
      request.getOutputStream().write(("item=" + step).getBytes(UTF_8));
      try (InputStream body = request.getInputStream()) {
        Workers.expect("answer", (held + 1) + " items", new String(body.readAllBytes(), UTF_8));
      }
      if (held == 0) {
        cookie = request.getHeaderField("Set-Cookie").split(";")[0];
      }
    }
    return steps;
  }

  @SuppressWarnings("serial")
  private static final class Carts extends HttpServlet {
    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) {
      HttpSession session = request.getSession();
      if (session.isNew()) {
        session.setAttribute("cart", new Cart());
      }
      int size = ((Cart) session.getAttribute("cart")).add(request.getParameter("item"));
      if (size == CART_SIZE) {
        session.invalidate();
      }
      if (size % 2 == 0) {
        answer(response, size);
        return;
      }
      AsyncContext later = request.startAsync();
      later.setTimeout(0);
      later.start(
          () -> {
            answer(response, size);
            later.complete();
          });
    }

    private static void answer(HttpServletResponse response, int size) {
      response.setContentType("text/plain;charset=UTF-8");
      response.setDateHeader("Last-Modified", size * 1000L);
      try {
        response.getWriter().print(size + " items");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private static final class Cart {
    private final List<String> items = new ArrayList<>();

    synchronized int add(String item) {
      items.add(item);
      return items.size();
    }
  }
}
