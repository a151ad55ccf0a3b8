package kit;

/** A piece of a case that acts on a synchronizer. */
@FunctionalInterface
public interface Step<T> {
  void on(T subject) throws Throwable;
}
