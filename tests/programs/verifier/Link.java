import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Links every class of some jars and modules, initializing none, and prints those that fail. */
public final class Link {
  public static void main(String[] args) throws IOException {
    List<String> names = new ArrayList<>();
    for (String source : args) {
      names.addAll(classesOf(source));
    }
    List<String> failures = names.parallelStream().flatMap(Link::failure).toList();
    failures.forEach(System.out::println);
    System.out.println(names.size() - failures.size());
  }

  static List<String> classesOf(String source) throws IOException {
    if (source.endsWith(".jar")) {
      try (ZipFile jar = new ZipFile(source)) {
        return names(jar.stream().map(ZipEntry::getName));
      }
    }
    Path root = FileSystems.getFileSystem(URI.create("jrt:/")).getPath("modules", source);
    try (Stream<Path> files = Files.walk(root)) {
      return names(files.map(file -> root.relativize(file).toString()));
    }
  }

  private static List<String> names(Stream<String> files) {
    return files
        .filter(file -> file.endsWith(".class") && !file.contains("-"))
        .map(file -> file.substring(0, file.lastIndexOf('.')).replace('/', '.'))
        .sorted()
        .toList();
  }

  private static Stream<String> failure(String name) {
    try {
      // Reflection links the class, and so has it verified.
      Class.forName(name, false, Link.class.getClassLoader()).getConstructors();
      return Stream.empty();
    } catch (VerifyError | ClassFormatError e) {
      List<String> lines = e.toString().lines().limit(6).map(String::strip).toList();
      return Stream.of(name + " " + String.join(" ", lines));
    } catch (LinkageError | ClassNotFoundException | SecurityException e) {
      // An optional dependency is missing.
      return Stream.of(name + " " + e.getClass().getName());
    }
  }
}
