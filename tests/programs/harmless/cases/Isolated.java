import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;

/** Has its classes in memory, and delegates only {@code java.*}, as OSGi does. */
final class Isolated extends ClassLoader {
  static final String SUBJECT = "subject.Subject";

  static {
    registerAsParallelCapable();
  }

  private final Map<String, byte[]> classes;

  Isolated(Map<String, byte[]> classes) {
    super(null);
    this.classes = classes;
  }

  static byte[] bytesOf(String name) {
    try (InputStream in = getSystemResourceAsStream(name.replace('.', '/') + ".class")) {
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Isolated exercise(byte[] subject, String name) throws ReflectiveOperationException {
    Isolated loader = new Isolated(Map.of(SUBJECT, subject));
    loader.loadClass(SUBJECT).getMethod("exercise", String.class).invoke(null, name);
    return loader;
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (name.startsWith("java.")) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      byte[] bytes = classes.get(name);
      if (bytes == null) {
        throw new ClassNotFoundException(name);
      }
      return loaded != null ? loaded : defineClass(name, bytes, 0, bytes.length);
    }
  }
}
