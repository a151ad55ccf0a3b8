package io.heddle.capture;

import io.heddle.probe.Muting;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import jdk.internal.misc.InnocuousThread;

/** The thread that hands checked events to the Java API's listeners. It starts with the first. */
public final class Listeners implements Runnable {
  private final List<Attachment> attached = new CopyOnWriteArrayList<>();

  /** In none of the program's groups, where leak checkers would count it. */
  private final Thread thread = InnocuousThread.newSystemThread("heddle-listeners", this);

  private static Listeners instance;

  private Listeners() {}

  private final class Attachment implements Runnable {
    final Consumer<Object[]> consumer;

    Attachment(Consumer<Object[]> consumer) {
      this.consumer = consumer;
    }

    /** Detaches. */
    @Override
    public void run() {
      Object token = Muting.mute();
      try {
        flush();
        if (attached.remove(this)) {
          listen(-1);
        }
      } finally {
        Muting.unmute(token);
      }
    }
  }

  @SuppressWarnings("unchecked")
  public static Runnable attach(Object consumer) {
    Object token = Muting.mute();
    try {
      Listeners listeners = started();
      Attachment attachment = listeners.new Attachment((Consumer<Object[]>) consumer);
      listeners.flush();
      listeners.attached.add(attachment);
      listeners.listen(1);
      return attachment;
    } finally {
      Muting.unmute(token);
    }
  }

  @Override
  public void run() {
    Strand.current().silence();
    while (true) {
      try {
        ByteBuffer batch = ByteBuffer.wrap(Native.nextChecked());
        while (batch.hasRemaining()) {
          deliver(readEvent(batch));
        }
      } catch (Throwable e) {
        Native.impair("listeners missed events: ", e.getClass().getName());
      }
    }
  }

  private static synchronized Listeners started() {
    if (instance == null) {
      Listeners listeners = new Listeners();
      listeners.thread.setDaemon(true);
      listeners.thread.start();
      instance = listeners;
    }
    return instance;
  }

  private synchronized void listen(int change) {
    Native.listen(change);
    Context.listening = !attached.isEmpty();
    // A use that repeats an earlier one would go unseen, here and in each thread that follows.
    Strand strand = Strand.current();
    strand.expire();
    strand.stampEvent();
  }

  private void flush() {
    if (Thread.currentThread() != thread) {
      Native.flushListeners();
    }
  }

  private void deliver(Object[] event) {
    for (Attachment attachment : attached) {
      try {
        attachment.consumer.accept(event);
      } catch (Throwable e) {
        attachment.run();
        Native.impair("a listener was dropped because it threw ", e.toString());
      }
    }
  }

  /** Reads what {@code listeners.rs} writes, into the fields that {@code io.heddle.Event} reads. */
  private static Object[] readEvent(ByteBuffer in) {
    String property = readText(in);
    String name = readText(in);
    String thread = readText(in);
    String type = readText(in);
    String method = readText(in);
    String file = readText(in);
    Object site = new StackTraceElement(type, method, file.isEmpty() ? null : file, in.getInt());
    Object[] values = new Object[2 * in.getInt()];
    for (int i = 0; i < values.length; i += 2) {
      values[i] = readText(in);
      values[i + 1] = readValue(in);
    }
    int slot = in.getInt();
    long[] clock = new long[in.getInt()];
    for (int i = 0; i < clock.length; i++) {
      clock[i] = in.getLong();
    }
    Object[][] unordered = new Object[in.getInt()][];
    for (int i = 0; i < unordered.length; i++) {
      unordered[i] = readEvent(in);
    }
    return new Object[] {property, name, thread, site, values, slot, clock, unordered};
  }

  private static Object readValue(ByteBuffer in) {
    return switch (in.getInt()) {
      case Layout.BOOLEAN -> in.getInt() != 0;
      case Layout.CHAR -> (char) in.getInt();
      case Layout.LONG -> in.getLong();
      case Layout.DOUBLE -> in.getDouble();
      case Layout.STRING -> readText(in);
      default -> null;
    };
  }

  private static String readText(ByteBuffer in) {
    byte[] bytes = new byte[in.getInt()];
    in.get(bytes);
    return new String(bytes, StandardCharsets.UTF_8);
  }
}
