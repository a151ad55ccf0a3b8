package subject;

import java.util.function.Consumer;

public final class Small {
  public static void main(String[] args) throws InterruptedException {
    Subject.exercise("small");
    Consumer<String> reference = Subject::seen;
    reference.accept("reference");
    Subject.watched(1, "reference");
  }
}
