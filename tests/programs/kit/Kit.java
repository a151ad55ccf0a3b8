package kit;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs many cases in one JVM. A case fires the events {@link #a} and {@link #b}, and states whether
 * Java orders them.
 *
 * <p>A case is first rehearsed without its events. The first use of a JDK class runs its static
 * initializer, which is a real edge that would pass an ordered case and fail a near miss.
 */
public final class Kit {
  private static final long PATIENCE_MILLIS = 60_000;
  private static final int STRIPES = 1 << 8;
  private static final Map<String, Case> CASES = new LinkedHashMap<>();

  // Plain, like the counts: bookkeeping must not order the threads of a case.
  private static Performance current;

  private record Case(String name, boolean ordered, boolean rehearsed, Body body) {}

  private record Performance(String name, Site site, int[] aCounts, int[] bCounts) {}

  private Kit() {}

  public static void a() {
    if (current != null) {
      current.aCounts[stripe()]++;
      current.site.a(current.name);
    }
  }

  public static void b() {
    if (current != null) {
      current.bCounts[stripe()]++;
      current.site.b(current.name);
    }
  }

  /** Declares a case in which every a is ordered with every b, whatever the schedule. */
  public static void ordered(String name, Body body) {
    declare(new Case(name, true, true, body));
  }

  /** Declares a near miss: some a is unordered with some b, whatever the schedule. */
  public static void unordered(String name, Body body) {
    declare(new Case(name, false, true, body));
  }

  /** As {@link #ordered} with no rehearsal, for what happens only once in a JVM. */
  public static void orderedOnce(String name, Body body) {
    declare(new Case(name, true, false, body));
  }

  /** As {@link #unordered} with no rehearsal, for what happens only once in a JVM. */
  public static void unorderedOnce(String name, Body body) {
    declare(new Case(name, false, false, body));
  }

  /**
   * Takes a text that the names of the wanted cases contain, then the classes whose {@code cases()}
   * declare them. Prints a line per case: number, expectation, counts of a and b, name.
   */
  public static void main(String[] args) throws Exception {
    for (String family : Arrays.asList(args).subList(1, args.length)) {
      Method cases = Class.forName(family).getDeclaredMethod("cases");
      cases.setAccessible(true);
      cases.invoke(null);
    }
    Case[] wanted =
        CASES.values().stream().filter(each -> each.name.contains(args[0])).toArray(Case[]::new);
    AtomicInteger running = new AtomicInteger();
    watch(wanted, running);
    for (int number = 0; number < wanted.length; number++) {
      running.setOpaque(number);
      try {
        perform(number, wanted[number]);
      } catch (Throwable failure) {
        Schedule.abort(failure);
      }
    }
    // Some libraries keep threads that are not daemons.
    System.exit(0);
  }

  private static void declare(Case declared) {
    if (CASES.putIfAbsent(declared.name, declared) != null) {
      throw new IllegalArgumentException("two cases are named " + declared.name);
    }
  }

  private static void perform(int number, Case each) throws Throwable {
    Schedule.caseName = each.name;
    current = null;
    if (each.rehearsed) {
      each.body.run();
    }
    current = new Performance(each.name, Site.numbered(number), new int[STRIPES], new int[STRIPES]);
    each.body.run();
    String expectation = each.ordered ? "ordered" : "unordered";
    System.out.println(
        String.join(
            "\t",
            "case",
            Integer.toString(number),
            expectation,
            total(current.aCounts),
            total(current.bCounts),
            each.name));
  }

  private static String total(int[] counts) {
    int total = 0;
    for (int count : counts) {
      total += count;
    }
    return Integer.toString(total);
  }

  /** A case makes far fewer threads than there are stripes, and ids are handed out in turn. */
  @SuppressWarnings("deprecation") // JDK 17 has no threadId().
  private static int stripe() {
    return (int) (Thread.currentThread().getId() % STRIPES);
  }

  /** Names a case that hangs. */
  private static void watch(Case[] cases, AtomicInteger running) {
    Thread watchdog =
        new Thread(
            Schedule.task(
                () -> {
                  int seen;
                  do {
                    seen = running.getOpaque();
                    Thread.sleep(PATIENCE_MILLIS);
                  } while (seen != running.getOpaque());
                  Thread.getAllStackTraces()
                      .forEach(
                          (thread, stack) ->
                              System.err.println(thread + " " + Arrays.toString(stack)));
                  throw new TimeoutException(cases[seen].name);
                }));
    watchdog.setDaemon(true);
    watchdog.start();
  }
}
