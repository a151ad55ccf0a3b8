import java.util.concurrent.Phaser;
import java.util.concurrent.Semaphore;

/**
 * One writer and two readers. The first reader in shuts the writer out, and the last one out lets
 * it in. The two reads stay unordered, which the property does not mind.
 */
public final class ReadersWriter {
  private final Semaphore room = new Semaphore(1);
  private final Object counter = new Object();
  private final Phaser bothInside = new Phaser(2);
  private int readers;
  private int value;

  private ReadersWriter() {}

  private void write(int next) {
    value = next;
  }

  private int read() {
    return value;
  }

  private void writer() {
    for (int next = 1; next <= 2; next++) {
      room.acquireUninterruptibly();
      write(next);
      room.release();
    }
  }

  private void reader() {
    synchronized (counter) {
      if (++readers == 1) {
        room.acquireUninterruptibly();
      }
    }
    // Only so that the reads overlap on every run.
    bothInside.arriveAndAwaitAdvance();
    read();
    synchronized (counter) {
      if (--readers == 0) {
        room.release();
      }
    }
  }

  public static void main(String[] args) throws InterruptedException {
    ReadersWriter shared = new ReadersWriter();
    Thread[] threads = {
      new Thread(shared::writer, "writer"),
      new Thread(shared::reader, "reader-1"),
      new Thread(shared::reader, "reader-2")
    };
    for (Thread thread : threads) {
      thread.start();
    }
    for (Thread thread : threads) {
      thread.join();
    }
    System.out.println("value: " + shared.value);
  }
}
