package subject;

import java.util.function.Consumer;

/** Needs no probe itself, so the JVM takes it from an archive, with its method reference. */
public final class ByReference {
  private ByReference() {}

  public static void main(String[] args) {
    Consumer<String> reference = Subject::seen;
    reference.accept("reference");
    Subject.watched(1, "reference");
  }
}
