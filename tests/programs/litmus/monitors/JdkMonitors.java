package monitors;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.use;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.io.PipedReader;
import java.io.PipedWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Stack;
import java.util.Timer;
import java.util.TimerTask;
import java.util.TreeMap;
import java.util.Vector;
import java.util.concurrent.Callable;
import kit.Dispatch;
import kit.HandOff;

/** Monitors that are taken inside JDK classes, some of them loaded before the agent. */
final class JdkMonitors {
  private JdkMonitors() {}

  private record Pipe(PipedOutputStream out, PipedInputStream in) {
    static Pipe open() throws IOException {
      PipedOutputStream out = new PipedOutputStream();
      return new Pipe(out, new PipedInputStream(out));
    }
  }

  private record TextPipe(PipedWriter out, PipedReader in) {
    static TextPipe open() throws IOException {
      PipedWriter out = new PipedWriter();
      return new TextPipe(out, new PipedReader(out));
    }
  }

  static void cases() {
    map("Hashtable", Hashtable::new);
    map("synchronizedMap", () -> Collections.synchronizedMap(new HashMap<>()));
    map("synchronizedNavigableMap", () -> Collections.synchronizedNavigableMap(new TreeMap<>()));
    collection("Vector", Vector::new);
    collection("Stack", Stack::new);
    collection("synchronizedList", () -> Collections.synchronizedList(new ArrayList<>()));
    collection("synchronizedSet", () -> Collections.synchronizedSet(new HashSet<>()));
    collection(
        "synchronizedCollection", () -> Collections.synchronizedCollection(new ArrayDeque<>()));
    HandOff.of("StringBuffer", StringBuffer::new)
        .release("append", x -> x.append("text"))
        .acquire("length", x -> x.length())
        .acquire("toString", x -> x.toString());
    HandOff.of("ByteArrayOutputStream", ByteArrayOutputStream::new)
        .release("write", x -> x.write(1))
        .acquire("toByteArray", x -> x.toByteArray());
    HandOff.of("Properties", Properties::new)
        .release("setProperty", x -> x.setProperty("key", "value"))
        .acquire("getProperty", x -> check(x.getProperty("key") != null));
    HandOff.of("byte pipe", Pipe::open)
        .release(
            "write",
            x -> {
              x.out.write(1);
              x.out.flush();
            })
        .waiting("read", x -> x.in.read());
    HandOff.of("text pipe", TextPipe::open)
        .release(
            "write",
            x -> {
              x.out.write(1);
              x.out.flush();
            })
        .waiting("read", x -> x.in.read());
    Dispatch.of("Timer", Timer::new, Timer::cancel)
        .send(
            "schedule",
            (timer, task) ->
                timer.schedule(
                    new TimerTask() {
                      @Override
                      public void run() {
                        task.run();
                      }
                    },
                    0));
    unordered(
        "ArrayList has no monitor",
        () -> {
          List<String> list = new ArrayList<>();
          inTurn(
              () -> {
                a();
                list.add("x");
              },
              () -> {
                use(list.size());
                b();
              });
        });
    unordered(
        "StringBuilder has no monitor",
        () -> {
          StringBuilder text = new StringBuilder();
          inTurn(
              () -> {
                a();
                text.append("x");
              },
              () -> {
                use(text.length());
                b();
              });
        });
  }

  private static void map(String name, Callable<Map<String, String>> factory) {
    HandOff.of(name, factory)
        .release("put", x -> x.put("key", "value"))
        .acquire("get", x -> x.get("key"))
        .acquire("a view", x -> x.keySet().size())
        .acquire(
            "the user's block",
            x -> {
              synchronized (x) {
              }
            })
        .release("computeIfAbsent", x -> x.computeIfAbsent("key", key -> "value"));
  }

  private static void collection(String name, Callable<Collection<String>> factory) {
    HandOff.of(name, factory)
        .release("add", x -> x.add("element"))
        .acquire("isEmpty", x -> x.isEmpty())
        .acquire("forEach", x -> x.forEach(element -> {}))
        .acquire("from other JDK code", x -> new ArrayList<>(x))
        .both(
            "the user's block",
            x -> {
              synchronized (x) {
              }
            });
  }
}
