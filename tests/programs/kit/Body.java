package kit;

/** A piece of a case. */
@FunctionalInterface
public interface Body {
  void run() throws Throwable;
}
