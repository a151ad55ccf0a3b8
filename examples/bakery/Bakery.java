/**
 * Lamport's bakery lock, made of nothing but volatile reads and writes.
 *
 * <p>Arguments: {@code [correct|faulty] [threads] [turns of each]}. The paper's size is {@code 4
 * 50000}. A faulty customer now and then hands its ticket back before it has been served.
 */
public final class Bakery {
  private static final class Customer {
    volatile boolean choosing;
    volatile long ticket;
  }

  private final Customer[] customers;
  private long served;

  private Bakery(int threads) {
    customers = new Customer[threads];
    for (int i = 0; i < threads; i++) {
      customers[i] = new Customer();
    }
  }

  private void lock(int me) {
    customers[me].choosing = true;
    long ticket = 1;
    for (Customer other : customers) {
      ticket = Math.max(ticket, other.ticket + 1);
    }
    customers[me].ticket = ticket;
    customers[me].choosing = false;
    for (int other = 0; other < customers.length; other++) {
      while (customers[other].choosing) {
        Thread.yield();
      }
      while (isAhead(other, me, ticket)) {
        Thread.yield();
      }
    }
  }

  private boolean isAhead(int other, int me, long myTicket) {
    long ticket = customers[other].ticket;
    return ticket != 0 && (ticket < myTicket || (ticket == myTicket && other < me));
  }

  private void unlock(int me) {
    customers[me].ticket = 0;
  }

  /** The critical section. */
  private void serve() {
    served++;
  }

  private void shop(int me, int turns, boolean faulty) {
    for (int left = turns - 1; left >= 0; left--) {
      lock(me);
      if (faulty && left % 8 == 0) {
        unlock(me);
        serve();
      } else {
        serve();
        unlock(me);
      }
    }
  }

  public static void main(String[] args) throws InterruptedException {
    boolean faulty = args.length > 0 && args[0].equals("faulty");
    int threads = args.length > 1 ? Integer.parseInt(args[1]) : 4;
    int turns = args.length > 2 ? Integer.parseInt(args[2]) : 100;
    Bakery bakery = new Bakery(threads);
    Thread[] shoppers = new Thread[threads];
    for (int i = 0; i < threads; i++) {
      int me = i;
      shoppers[i] = new Thread(() -> bakery.shop(me, turns, faulty), "customer-" + i);
      shoppers[i].start();
    }
    for (Thread shopper : shoppers) {
      shopper.join();
    }
    System.out.println("served: " + bakery.served);
  }
}
