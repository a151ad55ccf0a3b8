import java.util.ArrayList;
import java.util.List;
import org.mockito.Mockito;
import subject.Subject;

/** Counts its threads as a leak checker does, and mocks one. */
public final class Bystander {
  private Bystander() {}

  static class Worker extends Thread {}

  public static void main(String[] args) throws Exception {
    List<Object> garbage = new ArrayList<>();
    for (int i = 0; i < 10_000; i++) {
      garbage.add(new Object());
      synchronized (garbage.get(i)) {
        garbage.set(i, null);
      }
    }
    System.gc();
    System.out.println("threads: " + Thread.activeCount());
    Worker mock = Mockito.mock(Worker.class);
    Mockito.when(mock.getName()).thenReturn("mocked");
    System.out.println(mock.getName());
    Subject.exercise("after a mock");
  }
}
