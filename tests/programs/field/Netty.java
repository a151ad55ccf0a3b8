package field;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.GlobalEventExecutor;
import io.netty.util.concurrent.Promise;
import java.net.InetAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;

/** An echo server on loopback. Clients write from outside the event loops, and reconnect. */
public final class Netty {
  private static final int MESSAGES = 50;

  private Netty() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    EventLoopGroup loops = new MultiThreadIoEventLoopGroup(4, NioIoHandler.newFactory());
    ChannelGroup accepted = new DefaultChannelGroup(GlobalEventExecutor.INSTANCE);
    try {
      var echo =
          new ChannelInitializer<Channel>() {
            @Override
            protected void initChannel(Channel channel) {
              accepted.add(channel);
              channel.pipeline().addLast(new Echo());
            }
          };
      var server = new ServerBootstrap().group(loops).channel(NioServerSocketChannel.class);
      var bound = server.childHandler(echo).bind(InetAddress.getLoopbackAddress(), 0).sync();
      Workers.sum(
          worker -> {
            for (int step = 0; step < steps; step++) {
              converse(loops, bound.channel().localAddress());
            }
            return steps;
          });
      bound.channel().close().sync();
      accepted.close().await();
    } finally {
      loops.shutdownGracefully(0, 1, TimeUnit.MINUTES).sync();
    }
    System.out.println("done");
  }

  private static void converse(EventLoopGroup loops, SocketAddress server)
      throws InterruptedException, ExecutionException {
    Promise<List<Byte>> echoed = loops.next().newPromise();
    var client = new Bootstrap().group(loops).channel(NioSocketChannel.class);
    Channel channel = client.handler(new Collector(echoed)).connect(server).sync().channel();
    List<Byte> sent = new ArrayList<>();
    for (byte message = 0; message < MESSAGES; message++) {
      sent.add(message);
      channel.writeAndFlush(channel.alloc().buffer().writeByte(message));
    }
    List<Byte> received = echoed.get();
    Workers.expect("echo", sent, new ArrayList<>(received));
    channel.close().sync();
  }

  private static final class Echo extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      context.writeAndFlush(message);
    }
  }

  /** Its list is filled on an event loop and read by the client: only Netty orders the two. */
  private static final class Collector extends SimpleChannelInboundHandler<ByteBuf> {
    private final List<Byte> received = new ArrayList<>();
    private final Promise<List<Byte>> echoed;

    Collector(Promise<List<Byte>> echoed) {
      this.echoed = echoed;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) {
      while (bytes.isReadable()) {
        received.add(bytes.readByte());
      }
      if (received.size() == MESSAGES) {
        echoed.setSuccess(received);
      }
    }
  }
}
