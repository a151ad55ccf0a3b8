package platform;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.task;

import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.CompletionHandler;
import java.nio.channels.Pipe;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import kit.Gate;
import kit.HandOff;

/** The JDK's asynchronous input and output: from starting an operation to its callback. */
final class Channels {
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private Channels() {}

  private record Completion<T>(Gate done) implements CompletionHandler<T, Void> {
    @Override
    public void completed(T result, Void none) {
      b();
      done.open();
    }

    @Override
    public void failed(Throwable failure, Void none) {
      task(() -> check(false)).run();
    }
  }

  static void cases() {
    HandOff.of("Selector", Selector::open)
        .release("wakeup", x -> x.wakeup())
        .acquire("select", x -> x.select());
    ordered("a key's attachment", Channels::attachment);
    ordered("AsynchronousFileChannel", Channels::file);
    ordered("AsynchronousSocketChannel", Channels::socket);
    ordered("HttpClient", Channels::http);
    ordered("Process.onExit", Channels::process);
  }

  private static void attachment() throws Exception {
    Pipe pipe = Pipe.open();
    try (Selector selector = Selector.open();
        Pipe.SinkChannel sink = pipe.sink()) {
      sink.configureBlocking(false);
      inTurn(
          () -> {
            a();
            sink.register(selector, SelectionKey.OP_WRITE, new Object());
          },
          () ->
              selector.select(
                  key -> {
                    key.attachment();
                    b();
                  }));
    }
    pipe.source().close();
  }

  private static void file() throws Exception {
    Path path = Files.createTempFile("litmus", null);
    try (var channel =
        AsynchronousFileChannel.open(
            path, StandardOpenOption.WRITE, StandardOpenOption.DELETE_ON_CLOSE)) {
      channel.write(ByteBuffer.allocate(1), 0).get();
      Gate done = new Gate();
      a();
      channel.write(ByteBuffer.allocate(1), 0, null, new Completion<>(done));
      done.pass();
    }
  }

  private static void socket() throws Exception {
    try (var server = AsynchronousServerSocketChannel.open().bind(LOOPBACK);
        var client = AsynchronousSocketChannel.open()) {
      client.connect(server.getLocalAddress()).get();
      try (var accepted = server.accept().get()) {
        Gate done = new Gate();
        inTurn(
            () -> {
              a();
              accepted.read(ByteBuffer.allocate(1), null, new Completion<>(done));
            },
            () -> client.write(ByteBuffer.allocate(1)).get());
        done.pass();
      }
    }
  }

  private static void http() throws Exception {
    HttpServer server = HttpServer.create(LOOPBACK, 0);
    server.createContext(
        "/",
        exchange -> {
          exchange.sendResponseHeaders(200, -1);
          exchange.close();
        });
    server.start();
    String host = LOOPBACK.getAddress().getHostAddress();
    URI uri = new URI("http", null, host, server.getAddress().getPort(), "/", null, null);
    HttpClient client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
    for (int i = 0; i < 2; i++) {
      a();
      client
          .sendAsync(
              HttpRequest.newBuilder(uri).build(),
              response -> {
                b();
                return BodySubscribers.discarding();
              })
          .join();
    }
    a();
    server.stop(0);
  }

  private static void process() throws Exception {
    Process child = new ProcessBuilder("cat").start();
    Gate done = new Gate();
    a();
    child
        .onExit()
        .thenRun(
            () -> {
              b();
              done.open();
            });
    child.getOutputStream().close();
    done.pass();
  }
}
