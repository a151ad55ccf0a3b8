package netty;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Schedule.check;

import io.netty.channel.DefaultEventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.ImmediateEventExecutor;
import java.util.concurrent.Callable;
import kit.Dispatch;
import kit.HandOff;

/** Netty's event loops and promises. */
final class EventLoops {
  private EventLoops() {}

  static void cases() {
    loop("NIO event loop", () -> new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory()));
    loop("DefaultEventLoop", DefaultEventLoop::new);
    HandOff.ofShared("Promise", () -> ImmediateEventExecutor.INSTANCE.<String>newPromise())
        .release("setSuccess", x -> x.setSuccess("value"))
        .waiting("sync", x -> x.sync())
        .acquire("isSuccess", x -> check(x.isSuccess()))
        .acquire("getNow", x -> x.getNow());
  }

  private static void loop(String name, Callable<EventLoopGroup> factory) {
    Dispatch.of(name, factory, loop -> loop.shutdownGracefully(0, 1, MINUTES))
        .send("execute", EventLoopGroup::execute)
        .send("schedule", (loop, task) -> loop.schedule(task, 1, MILLISECONDS))
        .send(
            "a promise's listener",
            (loop, task) ->
                loop.next().newPromise().addListener(done -> task.run()).setSuccess("value"))
        .await("sync", (loop, task) -> loop.submit(task)::sync);
  }
}
