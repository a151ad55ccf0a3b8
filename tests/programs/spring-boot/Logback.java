package field;

import ch.qos.logback.classic.AsyncAppender;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import ch.qos.logback.core.FileAppender;
import ch.qos.logback.core.read.ListAppender;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** The workers log to a list, to a file, and through a queue to another file. */
public final class Logback {
  private Logback() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var context = (LoggerContext) LoggerFactory.getILoggerFactory();
    context.reset();
    var list = new ListAppender<ILoggingEvent>();
    var queue = new AsyncAppender();
    queue.setContext(context);
    queue.setDiscardingThreshold(0);
    queue.setMaxFlushTime(0);
    queue.addAppender(file(context, "queued.log"));
    Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
    root.addAppender(started(context, list));
    root.addAppender(file(context, "direct.log"));
    root.addAppender(started(context, queue));
    Workers.sum(
        worker -> {
          MDC.put("worker", "worker" + worker);
          for (int step = 0; step < steps; step++) {
            context.getLogger("shop.aisle" + step % 20).info("step {} of {}", step, steps);
          }
          return steps;
        });
    context.stop();
    Workers.expect("listed", Workers.COUNT * steps, list.list.size());
    for (String name : new String[] {"direct.log", "queued.log"}) {
      Workers.expect(name, Workers.COUNT * steps, Files.readAllLines(Path.of(name)).size());
    }
    System.out.println("done");
  }

  private static Appender<ILoggingEvent> file(LoggerContext context, String name) {
    var encoder = new PatternLayoutEncoder();
    encoder.setContext(context);
    encoder.setPattern("%date %X{worker} %logger{12} %message%n");
    encoder.start();
    var appender = new FileAppender<ILoggingEvent>();
    appender.setName(name);
    appender.setFile(name);
    appender.setAppend(false);
    appender.setEncoder(encoder);
    return started(context, appender);
  }

  private static Appender<ILoggingEvent> started(
      LoggerContext context, Appender<ILoggingEvent> appender) {
    appender.setContext(context);
    appender.start();
    return appender;
  }
}
