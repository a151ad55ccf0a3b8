package platform;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.Pipe;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import kit.HandOff;

/** Connections with both ends in this JVM. */
final class Sockets {
  private static final SocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  private Sockets() {}

  private record Ends<T>(T near, T far) {}

  static void cases() {
    HandOff.of("Socket", Sockets::sockets)
        .release("write", x -> x.near.getOutputStream().write(1))
        .acquire("read", x -> x.far.getInputStream().read())
        .release("shutdownOutput", x -> x.near.shutdownOutput())
        .release("close", x -> x.near.close());
    HandOff.of("SocketChannel", () -> channels(ServerSocketChannel.open().bind(LOOPBACK)))
        .release("write", x -> x.near.write(one()))
        .acquire("read", x -> x.far.read(one()))
        .release("a gathering write", x -> x.near.write(new ByteBuffer[] {one()}))
        .acquire("a scattering read", x -> x.far.read(new ByteBuffer[] {one()}))
        .release("close", x -> x.near.close());
    HandOff.of("a Unix domain socket", Sockets::unixChannels)
        .release("write", x -> x.near.write(one()))
        .acquire("read", x -> x.far.read(one()));
    HandOff.ofShared("AsynchronousSocketChannel", Sockets::asynchronousChannels)
        .release("write", x -> x.near.write(one()).get())
        .acquire("read", x -> x.far.read(one()).get());
    HandOff.of("Pipe", Pipe::open)
        .release("write", x -> x.sink().write(one()))
        .acquire("read", x -> x.source().read(one()))
        .release("close", x -> x.sink().close());
    HandOff.of("DatagramSocket", Sockets::datagramSockets)
        .release("send", x -> x.near.send(packetFor(x.far)))
        .acquire("receive", x -> x.far.receive(packetFor(x.far)));
    unordered("Socket: a write whose bytes are still unread", () -> twoWrites(1));
    ordered("Socket: a write whose bytes have been read", () -> twoWrites(2));
  }

  private static void twoWrites(int reads) throws Exception {
    Ends<Socket> ends = sockets();
    inTurn(
        () -> {
          ends.near.getOutputStream().write(1);
          a();
          ends.near.getOutputStream().write(2);
        },
        () -> {
          check(ends.far.getInputStream().readNBytes(reads).length == reads);
          b();
        });
  }

  private static ByteBuffer one() {
    return ByteBuffer.allocate(1);
  }

  private static DatagramPacket packetFor(DatagramSocket socket) {
    return new DatagramPacket(new byte[1], 1, socket.getLocalSocketAddress());
  }

  private static Ends<Socket> sockets() throws IOException {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return new Ends<>(
          new Socket(server.getInetAddress(), server.getLocalPort()), server.accept());
    }
  }

  private static Ends<SocketChannel> channels(ServerSocketChannel server) throws IOException {
    try (server) {
      return new Ends<>(SocketChannel.open(server.getLocalAddress()), server.accept());
    }
  }

  private static Ends<SocketChannel> unixChannels() throws IOException {
    String name = "socket-" + System.nanoTime();
    var server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    return channels(server.bind(java.net.UnixDomainSocketAddress.of(name)));
  }

  private static Ends<AsynchronousSocketChannel> asynchronousChannels() throws Exception {
    try (var server = AsynchronousServerSocketChannel.open().bind(LOOPBACK)) {
      AsynchronousSocketChannel near = AsynchronousSocketChannel.open();
      near.connect(server.getLocalAddress()).get();
      return new Ends<>(near, server.accept().get());
    }
  }

  private static Ends<DatagramSocket> datagramSockets() throws IOException {
    return new Ends<>(new DatagramSocket(LOOPBACK), new DatagramSocket(LOOPBACK));
  }
}
