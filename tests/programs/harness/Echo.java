import java.util.Scanner;

/** Repeats its input, then waits for a signal. */
public final class Echo {
  private Echo() {}

  public static void main(String[] args) throws InterruptedException {
    Scanner input = new Scanner(System.in);
    while (input.hasNextLine()) {
      System.out.println("got " + input.nextLine());
    }
    Thread.currentThread().join();
  }
}
