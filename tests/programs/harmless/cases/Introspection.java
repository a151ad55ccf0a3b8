import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import subject.Subject;

final class Introspection {
  @SuppressWarnings("serial")
  static class Account implements Serializable, Cloneable {
    volatile long balance;
    volatile Account next;
    List<String> notes;

    synchronized Account copy() throws CloneNotSupportedException {
      return (Account) clone();
    }

    synchronized void close() {
      balance = 0;
    }

    Account getNext(long a, String b) {
      return next;
    }
  }

  /** Its constructor writes a field, and calls a watched method, before {@code super(...)}. */
  final class Inner extends Thread {
    Inner(List<String> names) {
      super(names.isEmpty() ? "none" : names.get(0) + account.balance);
    }
  }

  private final Account account = new Account();

  static void run() throws Exception {
    System.out.println(ObjectStreamClass.lookup(Account.class).getSerialVersionUID());
    for (Class<?> type : List.of(Account.class, Subject.class, Hashtable.class)) {
      Stream<Object[]> members =
          Stream.of(
              type.getDeclaredFields(),
              type.getDeclaredMethods(),
              type.getDeclaredConstructors(),
              type.getInterfaces());
      System.out.println(members.flatMap(Arrays::stream).map(String::valueOf).sorted().toList());
    }
    Module base = Object.class.getModule();
    Module own = Introspection.class.getModule();
    for (String name : new TreeSet<>(base.getPackages())) {
      System.out.print(base.isOpen(name, own) ? 'o' : base.isExported(name, own) ? 'e' : '-');
    }
    System.out.println();

    Introspection outer = new Introspection();
    outer.account.balance = 5;
    Account copy = outer.account.copy();
    copy.balance++;
    System.out.println(outer.new Inner(List.of("inner")).getName() + " " + copy.balance);
    nulls();
    blocked();
    Subject.exercise("after introspection");
  }

  /** What a thread dump shows of a thread that waits to enter a synchronized method. */
  private static void blocked() throws InterruptedException {
    Account account = new Account();
    Thread thread = new Thread(account::close);
    synchronized (account) {
      thread.start();
      while (thread.getState() != Thread.State.BLOCKED || !top(thread).contains(".close(")) {
        Thread.sleep(1);
      }
      System.out.println(top(thread));
    }
    thread.join();
  }

  private static String top(Thread thread) {
    return Arrays.stream(thread.getStackTrace()).limit(1).toList().toString();
  }

  private static void nulls() {
    Map<String, Account> none = null;
    fail(account -> account.next.balance = 1);
    fail(account -> account.next.next = account);
    fail(account -> System.out.println(account.next.next.balance));
    fail(account -> account.notes.add("note"));
    fail(account -> account.getNext(1, "").getNext(2, "").notes.clear());
    fail(account -> none.get("key").notes.clear());
    fail(account -> new ArrayList<>(account.notes).clear());
    fail(account -> Stream.of(account.notes).forEach(List::clear));
    fail(
        account -> {
          synchronized (account.next) {
            account.notes = null;
          }
        });
    fail(
        account -> {
          try {
            account.next.wait(1);
          } catch (InterruptedException e) {
            throw new AssertionError(e);
          }
        });
  }

  private static void fail(Consumer<Account> action) {
    try {
      action.accept(new Account());
    } catch (NullPointerException e) {
      e.printStackTrace(System.out);
    }
  }
}
