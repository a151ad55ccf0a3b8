import java.io.IOException;
import java.lang.reflect.Method;
import java.util.Set;
import java.util.TreeSet;
import jdk.test.whitebox.WhiteBox;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Has both JIT compilers compile each method of some jars that has a synchronized block. */
public final class Compile {
  private static final int C1 = 1;
  private static final int C2 = 4;

  public static void main(String[] args) throws IOException {
    WhiteBox jvm = new WhiteBox();
    Set<String> results = new TreeSet<>();
    for (String jar : args) {
      for (String name : Link.classesOf(jar)) {
        Set<String> locking = lockingMethods(name);
        for (Method method : locking.isEmpty() ? new Method[0] : methodsOf(name)) {
          if (locking.contains(method.getName() + Type.getMethodDescriptor(method))) {
            results.add("C1 " + jvm.compiles(method, C1) + " " + method);
            results.add("C2 " + jvm.compiles(method, C2) + " " + method);
          }
        }
      }
    }
    results.forEach(System.out::println);
    // A static initializer may have started a thread.
    System.exit(0);
  }

  private static Method[] methodsOf(String name) {
    try {
      return Class.forName(name).getDeclaredMethods();
    } catch (NoClassDefFoundError | ExceptionInInitializerError | ClassNotFoundException e) {
      return new Method[0];
    }
  }

  private static Set<String> lockingMethods(String type) throws IOException {
    Set<String> found = new TreeSet<>();
    ClassVisitor finder =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] thrown) {
            return new MethodVisitor(Opcodes.ASM9) {
              @Override
              public void visitInsn(int opcode) {
                if (opcode == Opcodes.MONITORENTER) {
                  found.add(name + descriptor);
                }
              }
            };
          }
        };
    new ClassReader(type).accept(finder, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    return found;
  }
}
