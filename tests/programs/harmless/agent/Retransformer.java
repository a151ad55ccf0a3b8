import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import java.util.Hashtable;
import subject.Subject;

/** Another agent, and the program that has it replace classes. */
public final class Retransformer implements ClassFileTransformer {
  private static Instrumentation jvm;
  private static byte[] observed;

  public static void premain(String options, Instrumentation instrumentation) {
    jvm = instrumentation;
    jvm.addTransformer(new Retransformer(), true);
  }

  public static void main(String[] args) throws Exception {
    Subject.exercise("loaded");
    jvm.retransformClasses(Subject.class, Thread.class, Hashtable.class);
    Subject.exercise("retransformed");
    try (InputStream in = Subject.class.getResourceAsStream("Subject.class")) {
      jvm.redefineClasses(new ClassDefinition(Subject.class, in.readAllBytes()));
    }
    Subject.exercise("redefined from its file");
    jvm.redefineClasses(new ClassDefinition(Subject.class, observed));
    Subject.exercise("redefined as it was observed");
  }

  @Override
  public byte[] transform(
      ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
    if (!"subject/Subject".equals(name)) {
      return null;
    }
    observed = bytes.clone();
    return bytes.clone();
  }
}
