import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import subject.Subject;

final class Loaders {
  // Each names the next before it is loaded, and the last is below the first.
  static class Top {
    static volatile Object state = Middle.state;
  }

  static class Middle extends Top {
    static volatile Object state = new Bottom();
  }

  static final class Bottom extends Middle {
    volatile List<Top> tops = new ArrayList<>();
  }

  /** Tells when it is asked for a file, which might take any of the program's locks. */
  static final class Curious extends ClassLoader {
    @Override
    public URL getResource(String name) {
      System.out.println("asked for " + name);
      return super.getResource(name);
    }

    Class<?> define(byte[] bytes) {
      return defineClass(null, bytes, 0, bytes.length);
    }
  }

  static void run() throws Exception {
    System.out.println(new Curious().define(Isolated.bytesOf("Languages")));
    System.out.println(Top.state instanceof Bottom);
    inParallel();
    byte[] subject = Isolated.bytesOf(Isolated.SUBJECT);
    awaitCollection(new WeakReference<>(Isolated.exercise(subject, "unloaded")));
    awaitCollection(watchedList());
    Subject.exercise("after collections");
  }

  private static void inParallel() throws InterruptedException {
    List<String> names = List.of("Loaders$Top", "Loaders$Middle", "Loaders$Bottom");
    Map<String, byte[]> classes =
        names.stream().collect(Collectors.toMap(name -> name, Isolated::bytesOf));
    for (int round = 0; round < 5; round++) {
      Isolated loader = new Isolated(classes);
      List<Thread> threads =
          Stream.concat(names.stream(), names.stream())
              .map(name -> new Thread(() -> link(loader, name)))
              .toList();
      threads.forEach(Thread::start);
      for (Thread thread : threads) {
        thread.join();
      }
    }
  }

  private static void link(ClassLoader loader, String name) {
    try {
      loader.loadClass(name).getConstructors();
    } catch (ClassNotFoundException | LinkageError e) {
      System.out.println(e);
    }
  }

  private static Reference<?> watchedList() {
    List<String> list = new ArrayList<>();
    synchronized (list) {
      list.add(String.valueOf(list.iterator().hasNext()));
    }
    Top.state = list;
    Top.state = null;
    return new WeakReference<>(list);
  }

  private static void awaitCollection(Reference<?> reference) throws InterruptedException {
    // An ended thread lets go of its object a moment after it has been joined.
    for (int i = 0; i < 50 && !reference.refersTo(null); i++) {
      Thread.sleep(i);
      System.gc();
    }
    System.out.println("collected: " + reference.refersTo(null));
  }
}
