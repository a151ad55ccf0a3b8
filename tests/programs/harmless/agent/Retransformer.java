import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.nio.charset.StandardCharsets;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Hashtable;
import subject.Subject;

/** Another agent, and the program that has it replace classes. */
public final class Retransformer implements ClassFileTransformer {
  static final class Early {
    volatile int count;
  }

  static final class Unlinked {
    volatile int count;
  }

  static final class Swapped {
    volatile int count;
  }

  private static Instrumentation jvm;
  private static byte[] loaded;
  private static byte[] retransformed;
  private static byte[] swapped;

  public static void premain(String options, Instrumentation instrumentation) throws Exception {
    jvm = instrumentation;
    jvm.addTransformer(new Retransformer(), true);
    System.out.println(Arrays.toString(HashMap.class.getDeclaredFields()));
    System.out.println(Arrays.toString(Early.class.getDeclaredFields()));
    jvm.retransformClasses(Early.class, HashMap.class);
  }

  public static void main(String[] args) throws Exception {
    Subject.exercise("loaded");
    jvm.retransformClasses(Subject.class, Thread.class, Hashtable.class, Early.class, Class.class);
    System.out.println(new String(retransformed, StandardCharsets.ISO_8859_1).contains("heddle$"));
    Subject.exercise("retransformed");
    jvm.redefineClasses(new ClassDefinition(Subject.class, file(Subject.class)));
    Subject.exercise("redefined from its file");
    for (byte[] observed : new byte[][] {loaded, retransformed}) {
      jvm.redefineClasses(new ClassDefinition(Subject.class, observed));
      jvm.retransformClasses(Subject.class);
      Subject.exercise("redefined as it was observed");
    }
    jvm.redefineClasses(new ClassDefinition(Unlinked.class, file(Unlinked.class)));
    swapped = file(Swapped.class);
    jvm.retransformClasses(Swapped.class);
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    if ("Retransformer$Swapped".equals(name)) {
      return swapped;
    }
    if (!"subject/Subject".equals(name)) {
      return null;
    }
    if (old == null) {
      loaded = bytes.clone();
    } else {
      retransformed = bytes.clone();
    }
    return bytes.clone();
  }

  private static byte[] file(Class<?> type) throws IOException {
    try (InputStream in =
        type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
      return in.readAllBytes();
    }
  }
}
