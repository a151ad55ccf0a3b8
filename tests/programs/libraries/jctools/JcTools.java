package jctools;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.together;
import static kit.Schedule.until;

import java.util.concurrent.Callable;
import kit.HandOff;
import org.jctools.maps.NonBlockingHashMap;
import org.jctools.queues.MessagePassingQueue;
import org.jctools.queues.MpmcArrayQueue;
import org.jctools.queues.MpscArrayQueue;
import org.jctools.queues.MpscLinkedQueue;
import org.jctools.queues.MpscUnboundedArrayQueue;
import org.jctools.queues.SpmcArrayQueue;
import org.jctools.queues.SpscArrayQueue;
import org.jctools.queues.atomic.MpscAtomicArrayQueue;

/** JCTools, which is built on Unsafe and field updaters. */
final class JcTools {
  private JcTools() {}

  static void cases() {
    queue("SpscArrayQueue", () -> new SpscArrayQueue<>(8));
    queue("MpscArrayQueue", () -> new MpscArrayQueue<>(8));
    queue("SpmcArrayQueue", () -> new SpmcArrayQueue<>(8));
    queue("MpmcArrayQueue", () -> new MpmcArrayQueue<>(8));
    queue("MpscLinkedQueue", MpscLinkedQueue::new);
    queue("MpscUnboundedArrayQueue", () -> new MpscUnboundedArrayQueue<>(2));
    queue("MpscAtomicArrayQueue", () -> new MpscAtomicArrayQueue<>(8));
    HandOff.ofShared("NonBlockingHashMap", NonBlockingHashMap<String, String>::new)
        .release("put", x -> x.put("key", "value"))
        .acquire("get", x -> check(x.get("key") != null));
  }

  private static void queue(String name, Callable<MessagePassingQueue<String>> factory) {
    HandOff.of(name, factory)
        .release("offer", x -> check(x.offer("job")))
        .acquire("poll", x -> check(x.poll() != null))
        .acquire("drain", x -> check(x.drain(job -> {}) == 1));
    ordered(
        name + ": round the ring",
        () -> {
          var there = factory.call();
          var back = factory.call();
          together(
              () -> {
                for (int i = 0; i < 40; i++) {
                  a();
                  there.offer("job");
                  until(() -> back.poll() != null);
                }
              },
              () -> {
                for (int i = 0; i < 40; i++) {
                  until(() -> there.poll() != null);
                  b();
                  back.offer("job");
                }
              });
        });
  }
}
