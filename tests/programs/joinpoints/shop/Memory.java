package shop;

import java.io.IOException;
import java.io.InputStream;

/** Runs classes from a loader that has no files to show. */
public final class Memory extends ClassLoader {
  private final String prefix;

  private Memory(String prefix, ClassLoader parent) {
    super(parent);
    this.prefix = prefix;
  }

  static void run() throws Exception {
    ClassLoader loader = new Memory("shop.Unread", new Memory("shop.Unread$Base", null));
    ((Runnable) loader.loadClass("shop.Unread").getConstructor().newInstance()).run();
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    if (!name.startsWith(prefix)) {
      throw new ClassNotFoundException(name);
    }
    try (InputStream in = getSystemResourceAsStream(name.replace('.', '/') + ".class")) {
      byte[] bytes = in.readAllBytes();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
