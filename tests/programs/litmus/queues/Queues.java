package queues;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.together;
import static kit.Schedule.until;
import static kit.Schedule.use;
import static kit.Schedule.whileBlocked;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.DelayQueue;
import java.util.concurrent.Delayed;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TransferQueue;
import kit.Body;
import kit.HandOff;
import kit.Step;

/** Concurrent queues, lists and sets: from placing an element to any access of it. */
final class Queues {
  private Queues() {}

  /** Fits every kind of queue. */
  record Item(int rank) implements Delayed {
    @Override
    public long getDelay(TimeUnit unit) {
      return 0;
    }

    @Override
    public int compareTo(Delayed other) {
      return Integer.compare(rank, ((Item) other).rank);
    }
  }

  @SuppressWarnings("serial")
  static final class Derived extends LinkedBlockingQueue<Item> {
    @Override
    public boolean offer(Item item) {
      return super.offer(item);
    }
  }

  static final Item ONE = new Item(1);
  static final Item TWO = new Item(2);

  static void cases() {
    blocking("ArrayBlockingQueue", () -> new ArrayBlockingQueue<>(64));
    blocking("LinkedBlockingQueue", LinkedBlockingQueue::new);
    blocking("a subclass of LinkedBlockingQueue", Derived::new);
    blocking("LinkedBlockingDeque", LinkedBlockingDeque::new);
    blocking("PriorityBlockingQueue", PriorityBlockingQueue::new);
    blocking("DelayQueue", DelayQueue::new);
    blocking("LinkedTransferQueue", LinkedTransferQueue::new);
    queue("ConcurrentLinkedQueue", ConcurrentLinkedQueue::new);
    queue("ConcurrentLinkedDeque", ConcurrentLinkedDeque::new);
    deque("ConcurrentLinkedDeque", ConcurrentLinkedDeque::new);
    deque("LinkedBlockingDeque", LinkedBlockingDeque::new);
    HandOff.of("LinkedBlockingDeque", LinkedBlockingDeque<Item>::new)
        .release("putFirst", x -> x.putFirst(ONE))
        .waiting("takeFirst", x -> x.takeFirst())
        .waiting("takeLast", x -> x.takeLast())
        .waiting("pollFirst timed", x -> x.pollFirst(1, MINUTES))
        .waiting("pollLast timed", x -> x.pollLast(1, MINUTES))
        .release("putLast", x -> x.putLast(ONE))
        .release("offerFirst timed", x -> x.offerFirst(ONE, 1, MINUTES))
        .release("offerLast timed", x -> x.offerLast(ONE, 1, MINUTES));
    rendezvous("SynchronousQueue put", SynchronousQueue<Item>::new, queue -> queue.put(ONE));
    rendezvous(
        "fair SynchronousQueue put",
        () -> new SynchronousQueue<Item>(true),
        queue -> queue.put(ONE));
    rendezvous(
        "SynchronousQueue offer timed",
        SynchronousQueue<Item>::new,
        queue -> queue.offer(ONE, 1, MINUTES));
    rendezvous(
        "LinkedTransferQueue transfer",
        LinkedTransferQueue<Item>::new,
        queue -> queue.transfer(ONE));
    rendezvous(
        "LinkedTransferQueue tryTransfer timed",
        LinkedTransferQueue<Item>::new,
        queue -> queue.tryTransfer(ONE, 1, MINUTES));
    ordered(
        "SynchronousQueue offer to a waiting taker",
        () -> {
          BlockingQueue<Item> queue = new SynchronousQueue<>();
          whileBlocked(
              () -> {
                queue.take();
                b();
              },
              () -> {
                a();
                until(() -> queue.offer(ONE));
              });
        });
    ordered(
        "LinkedTransferQueue tryTransfer to a waiting taker",
        () -> {
          TransferQueue<Item> queue = new LinkedTransferQueue<>();
          whileBlocked(
              () -> {
                queue.take();
                b();
              },
              () -> {
                a();
                until(() -> queue.tryTransfer(ONE));
              });
        });
    bounded("ArrayBlockingQueue", () -> new ArrayBlockingQueue<>(1));
    bounded("LinkedBlockingQueue", () -> new LinkedBlockingQueue<>(1));
    bounded("LinkedBlockingDeque", () -> new LinkedBlockingDeque<>(1));
  }

  /** The rows that every concurrent collection has. */
  static void collection(String name, Callable<? extends Collection<Item>> factory) {
    HandOff.of(name, factory)
        .release("add", x -> x.add(ONE))
        .acquire("iterator", x -> x.iterator().next())
        .acquire("forEach", x -> x.forEach(item -> {}))
        .acquire("toArray", x -> x.toArray())
        .acquire("toArray into an array", x -> x.toArray(new Item[1]))
        .acquire("stream", x -> x.stream().findFirst())
        .acquire("spliterator", x -> x.spliterator().forEachRemaining(item -> {}))
        .acquire("forEachRemaining", x -> x.iterator().forEachRemaining(item -> {}))
        .acquire("toString", x -> x.toString())
        .acquire("contains", x -> check(x.contains(new Item(1))))
        .acquire("remove", x -> check(x.remove(ONE)))
        .acquire("removeIf", x -> check(x.removeIf(item -> true)))
        .acquire("a copy", x -> new ArrayList<>(x))
        .acquire("size", x -> check(x.size() == 1))
        .acquire("isEmpty", x -> check(!x.isEmpty()))
        .release("addAll", x -> x.addAll(List.of(ONE)))
        .releasesNothing("iterator", x -> x.iterator().next());
    ordered(
        name + ": inside forEach",
        () -> {
          Collection<Item> items = factory.call();
          inTurn(
              () -> {
                a();
                items.add(ONE);
              },
              () -> items.forEach(item -> b()));
        });
    ordered(
        name + ": iteration follows every placer",
        () -> {
          Collection<Item> items = factory.call();
          inTurn(
              () -> {
                a();
                items.add(ONE);
              },
              () -> {
                a();
                items.add(TWO);
              },
              () -> {
                for (Item item : items) {
                  use(item);
                }
                b();
              });
        });
    unordered(
        name + ": placing acquires nothing",
        () -> {
          Collection<Item> items = factory.call();
          inTurn(
              () -> {
                a();
                items.add(ONE);
              },
              () -> {
                items.add(TWO);
                b();
              });
        });
  }

  private static void queue(String name, Callable<? extends Queue<Item>> factory) {
    collection(name, factory);
    HandOff.of(name, factory)
        .release("offer", x -> x.offer(ONE))
        .acquire("poll", x -> x.poll())
        .acquire("peek", x -> x.peek())
        .acquire("element", x -> x.element())
        .acquire("remove", x -> x.remove());
    ordered(
        name + ": one element placed twice",
        () -> {
          Queue<Item> queue = factory.call();
          Body placer =
              () -> {
                a();
                queue.add(ONE);
              };
          inTurn(
              placer,
              placer,
              () -> {
                queue.remove();
                queue.remove();
                b();
              });
        });
    unordered(
        name + ": another element",
        () -> {
          Queue<Item> queue = factory.call();
          inTurn(
              () -> queue.add(ONE),
              () -> {
                a();
                queue.add(TWO);
              },
              () -> {
                check(queue.poll() == ONE);
                b();
              });
        });
    unordered(
        name + ": an earlier element that another took",
        () -> {
          Queue<Item> queue = factory.call();
          inTurn(
              () -> {
                a();
                queue.add(ONE);
              },
              () -> queue.add(TWO),
              queue::remove,
              () -> {
                check(queue.poll() == TWO);
                b();
              });
        });
  }

  private static void blocking(String name, Callable<BlockingQueue<Item>> factory) {
    queue(name, factory);
    HandOff.of(name, factory)
        .release("put", x -> x.put(ONE))
        .waiting("take", x -> x.take())
        .waiting("poll timed", x -> x.poll(1, MINUTES))
        .acquire("drainTo", x -> x.drainTo(new ArrayList<>()))
        .acquire("drainTo with a limit", x -> x.drainTo(new ArrayList<>(), 1))
        .release("offer timed", x -> x.offer(ONE, 1, MINUTES));
    unordered(
        name + ": a poll that timed out",
        () -> {
          BlockingQueue<Item> queue = factory.call();
          inTurn(
              () -> {
                a();
                check(queue.poll(1, MILLISECONDS) == null);
              },
              () -> {
                check(queue.poll(1, MILLISECONDS) == null);
                b();
              });
        });
  }

  private static void deque(String name, Callable<Deque<Item>> factory) {
    HandOff.of(name, factory)
        .release("addFirst", x -> x.addFirst(ONE))
        .acquire("pollFirst", x -> x.pollFirst())
        .acquire("pollLast", x -> x.pollLast())
        .acquire("peekFirst", x -> x.peekFirst())
        .acquire("peekLast", x -> x.peekLast())
        .acquire("getFirst", x -> x.getFirst())
        .acquire("getLast", x -> x.getLast())
        .acquire("removeFirst", x -> x.removeFirst())
        .acquire("removeLast", x -> x.removeLast())
        .acquire("pop", x -> x.pop())
        .acquire("descendingIterator", x -> x.descendingIterator().next())
        .acquire("removeLastOccurrence", x -> x.removeLastOccurrence(ONE))
        .release("addLast", x -> x.addLast(ONE))
        .release("offerFirst", x -> x.offerFirst(ONE))
        .release("offerLast", x -> x.offerLast(ONE))
        .release("push", x -> x.push(ONE));
    unordered(
        name + ": the other end",
        () -> {
          Deque<Item> deque = factory.call();
          inTurn(
              () -> {
                a();
                deque.addFirst(ONE);
              },
              () -> deque.addLast(TWO),
              () -> {
                check(deque.pollLast() == TWO);
                b();
              });
        });
  }

  private static <Q extends BlockingQueue<Item>> void rendezvous(
      String name, Callable<Q> factory, Step<Q> give) {
    ordered(
        name + ": to a waiting taker",
        () -> {
          Q queue = factory.call();
          whileBlocked(
              () -> {
                queue.take();
                b();
              },
              () -> {
                a();
                give.on(queue);
              });
        });
    ordered(
        name + ": to a later taker",
        () -> {
          Q queue = factory.call();
          whileBlocked(
              () -> {
                a();
                give.on(queue);
              },
              () -> {
                queue.take();
                b();
              });
        });
    ordered(
        name + ": to a later poll",
        () -> {
          Q queue = factory.call();
          whileBlocked(
              () -> {
                a();
                give.on(queue);
              },
              () -> {
                until(() -> queue.poll() != null);
                b();
              });
        });
    unordered(
        name + ": event after the hand-over",
        () -> {
          Q queue = factory.call();
          together(
              () -> {
                give.on(queue);
                a();
              },
              () -> {
                queue.take();
                b();
              });
        });
  }

  private static void bounded(String name, Callable<BlockingQueue<Item>> factory) {
    ordered(
        name + ": a put that waited for room",
        () -> {
          BlockingQueue<Item> queue = factory.call();
          queue.put(ONE);
          whileBlocked(
              () -> {
                a();
                queue.put(TWO);
              },
              () -> {
                queue.take();
                queue.take();
                b();
              });
        });
    unordered(
        name + ": a refused offer",
        () -> {
          BlockingQueue<Item> queue = factory.call();
          queue.put(ONE);
          inTurn(
              () -> {
                a();
                check(!queue.offer(TWO));
              },
              () -> {
                queue.take();
                b();
              });
        });
  }
}
