package locks;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.expect;
import static kit.Schedule.inTurn;
import static kit.Schedule.together;
import static kit.Schedule.whileBlocked;

import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Exchanger;
import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import kit.Body;
import kit.HandOff;
import kit.Kit;
import kit.Step;

/** Semaphores, latches, barriers, phasers and exchangers. */
final class Synchronizers {
  private Synchronizers() {}

  static void cases() {
    semaphores("Semaphore", false);
    semaphores("fair Semaphore", true);
    latches();
    barriers();
    phasers();
    exchangers();
  }

  private static void semaphores(String name, boolean fair) {
    HandOff.of(name, () -> new Semaphore(0, fair))
        .release("release", x -> x.release())
        .waiting("acquire", x -> x.acquire())
        .waiting("acquire of a number", x -> x.acquire(1))
        .waiting("acquireUninterruptibly", x -> x.acquireUninterruptibly())
        .waiting("tryAcquire timed", x -> check(x.tryAcquire(1, MINUTES)))
        .acquire("tryAcquire", x -> check(x.tryAcquire()))
        .acquire("drainPermits", x -> check(x.drainPermits() == 1))
        .release("release of a number", x -> x.release(2))
        .acquiresNothing("failed tryAcquire", x -> check(!x.tryAcquire(2)))
        .acquiresNothing("tryAcquire that timed out", x -> check(!x.tryAcquire(2, 1, MILLISECONDS)))
        .acquiresNothing("release", x -> x.release());
    ordered(
        name + ": releases accumulate",
        () -> {
          Semaphore permits = new Semaphore(0, fair);
          Body worker =
              () -> {
                a();
                permits.release();
              };
          together(
              worker,
              worker,
              worker,
              () -> {
                permits.acquire(3);
                b();
              });
        });
  }

  private static void latches() {
    HandOff.of("CountDownLatch", () -> new CountDownLatch(1))
        .release("countDown", x -> x.countDown())
        .waiting("await", x -> x.await())
        .waiting("await timed", x -> check(x.await(1, MINUTES)))
        .acquire("getCount of zero", x -> check(x.getCount() == 0))
        .releasesNothing("await", x -> x.await())
        .releasesNothing("countDown past zero", x -> x.countDown());
    ordered(
        "CountDownLatch with three releasers",
        () -> {
          CountDownLatch latch = new CountDownLatch(3);
          Body worker =
              () -> {
                a();
                latch.countDown();
              };
          together(
              worker,
              worker,
              worker,
              () -> {
                latch.await();
                b();
              });
        });
    unordered(
        "CountDownLatch between releasers",
        () -> {
          CountDownLatch latch = new CountDownLatch(2);
          inTurn(
              () -> {
                a();
                latch.countDown();
              },
              () -> {
                latch.countDown();
                b();
              });
        });
    unordered(
        "CountDownLatch await that timed out",
        () -> {
          CountDownLatch latch = new CountDownLatch(2);
          inTurn(
              () -> {
                a();
                latch.countDown();
              },
              () -> {
                check(!latch.await(1, MILLISECONDS));
                b();
              });
        });
  }

  private static void barriers() {
    meeting("CyclicBarrier await", () -> new CyclicBarrier(2), CyclicBarrier::await);
    meeting(
        "CyclicBarrier await timed",
        () -> new CyclicBarrier(2),
        barrier -> barrier.await(1, MINUTES));
    ordered(
        "CyclicBarrier action",
        () -> {
          CyclicBarrier barrier = new CyclicBarrier(3, Kit::b);
          Body party =
              () -> {
                a();
                barrier.await();
                a();
              };
          together(party, party, party);
        });
    HandOff.of("CyclicBarrier with an action", () -> new CyclicBarrier(1, () -> {}))
        .both("other parties' await", x -> x.await());
    unordered(
        "CyclicBarrier await that timed out",
        () -> {
          CyclicBarrier barrier = new CyclicBarrier(3);
          whileBlocked(
              () -> {
                a();
                expect(BrokenBarrierException.class, barrier::await);
              },
              () -> {
                expect(TimeoutException.class, () -> barrier.await(1, MILLISECONDS));
                b();
              });
        });
  }

  private static void phasers() {
    meeting("Phaser arriveAndAwaitAdvance", () -> new Phaser(2), Phaser::arriveAndAwaitAdvance);
    meeting(
        "Phaser arrive and awaitAdvance",
        () -> new Phaser(2),
        phaser -> phaser.awaitAdvance(phaser.arrive()));
    HandOff.of("Phaser", () -> new Phaser(1))
        .release("arrive", x -> x.arrive())
        .waiting("awaitAdvance", x -> x.awaitAdvance(0))
        .waiting("awaitAdvanceInterruptibly", x -> x.awaitAdvanceInterruptibly(0))
        .waiting("awaitAdvanceInterruptibly timed", x -> x.awaitAdvanceInterruptibly(0, 1, MINUTES))
        .acquire("getPhase", x -> check(x.getPhase() == 1))
        .acquire("register", x -> check(x.register() == 1))
        .acquire("getUnarrivedParties", x -> check(x.getUnarrivedParties() == 1))
        .release("arriveAndDeregister", x -> x.arriveAndDeregister())
        .release("arriveAndAwaitAdvance", x -> x.arriveAndAwaitAdvance())
        .releasesNothing("awaitAdvance", x -> x.awaitAdvance(0));
    ordered(
        "Phaser onAdvance",
        () -> {
          Phaser phaser =
              new Phaser(2) {
                @Override
                protected boolean onAdvance(int phase, int parties) {
                  b();
                  return false;
                }
              };
          Body party =
              () -> {
                a();
                phaser.arriveAndAwaitAdvance();
                a();
              };
          together(party, party);
        });
    ordered(
        "tiered Phasers",
        () -> {
          Phaser root = new Phaser();
          Phaser left = new Phaser(root, 1);
          Phaser right = new Phaser(root, 1);
          together(
              () -> {
                a();
                left.arriveAndAwaitAdvance();
              },
              () -> {
                right.arriveAndAwaitAdvance();
                b();
              });
        });
    unordered(
        "Phaser between arrivals",
        () -> {
          Phaser phaser = new Phaser(3);
          inTurn(
              () -> {
                a();
                phaser.arrive();
              },
              () -> {
                phaser.arrive();
                b();
              });
        });
    unordered(
        "Phaser wait that timed out",
        () -> {
          Phaser phaser = new Phaser(2);
          inTurn(
              () -> {
                a();
                phaser.arrive();
              },
              () -> {
                expect(
                    TimeoutException.class,
                    () -> phaser.awaitAdvanceInterruptibly(0, 1, MILLISECONDS));
                b();
              });
        });
    unordered(
        "Phaser wait for an earlier phase",
        () -> {
          Phaser phaser = new Phaser(2);
          phaser.arrive();
          phaser.arrive();
          inTurn(
              () -> {
                a();
                phaser.arrive();
              },
              () -> {
                phaser.awaitAdvance(0);
                b();
              });
        });
  }

  private static void exchangers() {
    meeting(
        "Exchanger exchange",
        Exchanger<Object>::new,
        exchanger -> exchanger.exchange(new Object()));
    meeting(
        "Exchanger exchange of null",
        Exchanger<Object>::new,
        exchanger -> exchanger.exchange(null));
    meeting(
        "Exchanger exchange timed",
        Exchanger<Object>::new,
        exchanger -> exchanger.exchange("same", 1, MINUTES));
    unordered(
        "Exchanger with another pair",
        () -> {
          Exchanger<String> exchanger = new Exchanger<>();
          Body swap = () -> exchanger.exchange("same");
          inTurn(
              () ->
                  together(
                      swap,
                      () -> {
                        a();
                        swap.run();
                      }),
              () ->
                  together(
                      swap,
                      () -> {
                        swap.run();
                        b();
                      }));
        });
    unordered(
        "Exchanger that timed out",
        () -> {
          Exchanger<String> exchanger = new Exchanger<>();
          Body alone =
              () ->
                  expect(TimeoutException.class, () -> exchanger.exchange("same", 1, MILLISECONDS));
          inTurn(
              () -> {
                a();
                alone.run();
              },
              () -> {
                alone.run();
                b();
              });
        });
  }

  /** Two threads meet: all that either did before precedes all that both do after. */
  private static <T> void meeting(String name, Callable<T> factory, Step<T> meet) {
    ordered(
        name + ": first to last",
        () -> {
          T place = factory.call();
          whileBlocked(
              () -> {
                a();
                meet.on(place);
              },
              () -> {
                meet.on(place);
                b();
              });
        });
    ordered(
        name + ": last to first",
        () -> {
          T place = factory.call();
          whileBlocked(
              () -> {
                meet.on(place);
                b();
              },
              () -> {
                a();
                meet.on(place);
              });
        });
    ordered(
        name + ": many generations",
        () -> {
          T place = factory.call();
          together(
              () -> {
                for (int i = 0; i < 20; i++) {
                  a();
                  meet.on(place);
                  meet.on(place);
                }
              },
              () -> {
                for (int i = 0; i < 20; i++) {
                  meet.on(place);
                  b();
                  meet.on(place);
                }
              });
        });
    unordered(
        name + ": both before",
        () -> {
          T place = factory.call();
          whileBlocked(
              () -> {
                a();
                meet.on(place);
              },
              () -> {
                b();
                meet.on(place);
              });
        });
    unordered(
        name + ": both after",
        () -> {
          T place = factory.call();
          together(
              () -> {
                meet.on(place);
                a();
              },
              () -> {
                meet.on(place);
                b();
              });
        });
    // The last to arrive is at the next meeting before the first has woken from this one.
    unordered(
        name + ": both between two generations",
        () -> {
          T place = factory.call();
          whileBlocked(
              () -> {
                meet.on(place);
                b();
                meet.on(place);
              },
              () -> {
                meet.on(place);
                a();
                meet.on(place);
              });
        });
  }
}
