/** A virtual thread's sleep is the first use of the classes that a pool needs. */
public final class Sleeper21 {
  private Sleeper21() {}

  public static void main(String[] args) throws Exception {
    Thread.startVirtualThread(() -> java.util.concurrent.locks.LockSupport.parkNanos(1_000_000))
        .join();
    Pooled.main(args);
  }
}
