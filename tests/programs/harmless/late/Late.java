import subject.Subject;

/** Has one class more to rewrite than the subject does, with a probe of each shape. */
public final class Late {
  private volatile long count = 100_000;

  public static void main(String[] args) throws InterruptedException {
    Late late = new Late();
    synchronized (late) {
      late.wait(1);
      Subject.exercise(Long.toString(late.count++));
    }
  }
}
