package kit;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;
import static kit.Schedule.whileBlocked;

import java.util.concurrent.Callable;

/**
 * A table of the ways to release and acquire one kind of synchronizer. Each row declares an ordered
 * case and a near miss. A release is paired with the table's first acquire, and an acquire with its
 * first release, so a table starts with one of each.
 */
public final class HandOff<T> {
  private final String name;
  private final Callable<T> factory;
  private final boolean independent;
  private Row<T> firstRelease;
  private Row<T> firstAcquire;

  private record Row<T>(String name, Step<T> step) {}

  private HandOff(String name, Callable<T> factory, boolean independent) {
    this.name = name;
    this.factory = factory;
    this.independent = independent;
  }

  /** The near miss of a row is the same two calls on different instances. */
  public static <T> HandOff<T> of(String name, Callable<T> factory) {
    return new HandOff<>(name, factory, true);
  }

  /** For instances that share state: the near miss of a row has its event after the release. */
  public static <T> HandOff<T> ofShared(String name, Callable<T> factory) {
    return new HandOff<>(name, factory, false);
  }

  public HandOff<T> release(String method, Step<T> step) {
    Row<T> release = new Row<>(method, step);
    if (firstRelease == null) {
      firstRelease = release;
    } else {
      pair(release, firstAcquire);
    }
    return this;
  }

  public HandOff<T> acquire(String method, Step<T> step) {
    Row<T> acquire = new Row<>(method, step);
    if (firstAcquire == null) {
      firstAcquire = acquire;
      earlyEvent(firstRelease, acquire);
      if (independent) {
        lateEvent(firstRelease, acquire);
      }
    }
    pair(firstRelease, acquire);
    return this;
  }

  /** An acquire that blocks until the release: it is tried on that path too. */
  public HandOff<T> waiting(String method, Step<T> step) {
    ordered(
        title(firstRelease.name, method) + ", blocked",
        () -> {
          T subject = factory.call();
          whileBlocked(
              () -> {
                step.on(subject);
                b();
              },
              () -> {
                a();
                firstRelease.step.on(subject);
              });
        });
    return acquire(method, step);
  }

  public HandOff<T> both(String method, Step<T> step) {
    return release(method, step).acquire(method, step);
  }

  public HandOff<T> releasesNothing(String method, Step<T> step) {
    unordered(
        name + ": " + method + " releases nothing",
        () -> {
          T subject = factory.call();
          inTurn(
              () -> firstRelease.step.on(subject),
              () -> {
                a();
                step.on(subject);
              },
              () -> {
                firstAcquire.step.on(subject);
                b();
              });
        });
    return this;
  }

  public HandOff<T> acquiresNothing(String method, Step<T> step) {
    unordered(name + ": " + method + " acquires nothing", () -> across(firstRelease.step, step));
    return this;
  }

  public HandOff<T> neither(String method, Step<T> step) {
    return releasesNothing(method, step).acquiresNothing(method, step);
  }

  private void pair(Row<T> release, Row<T> acquire) {
    ordered(title(release.name, acquire.name), () -> across(release.step, acquire.step));
    if (independent) {
      otherInstance(release, acquire);
    } else {
      lateEvent(release, acquire);
    }
  }

  private void across(Step<T> first, Step<T> second) throws Exception {
    T subject = factory.call();
    inTurn(
        () -> {
          a();
          first.on(subject);
        },
        () -> {
          second.on(subject);
          b();
        });
  }

  private void otherInstance(Row<T> release, Row<T> acquire) {
    unordered(
        title(release.name, acquire.name) + ", on another instance",
        () -> {
          T subject = factory.call();
          T other = factory.call();
          inTurn(
              () -> release.step.on(other),
              () -> {
                a();
                release.step.on(subject);
              },
              () -> {
                acquire.step.on(other);
                b();
              });
        });
  }

  private void lateEvent(Row<T> release, Row<T> acquire) {
    unordered(
        title(release.name, acquire.name) + ", event after the release",
        () -> {
          T subject = factory.call();
          inTurn(
              () -> {
                release.step.on(subject);
                a();
              },
              () -> {
                acquire.step.on(subject);
                b();
              });
        });
  }

  private void earlyEvent(Row<T> release, Row<T> acquire) {
    unordered(
        title(release.name, acquire.name) + ", event before the acquire",
        () -> {
          T subject = factory.call();
          inTurn(
              () -> {
                a();
                release.step.on(subject);
              },
              () -> {
                b();
                acquire.step.on(subject);
              });
        });
  }

  private String title(String release, String acquire) {
    return name + ": " + release + " to " + acquire;
  }
}
