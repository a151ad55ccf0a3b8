package fop;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/**
 * Runs {@link Render} and counts FOP's iterator calls by its own means, into {@code counts.json}.
 */
public final class Counting extends ClassLoader {
  private static long hasNext;
  private static long next;

  private Counting() {}

  public static void main(String[] args) throws Exception {
    Counting loader = new Counting();
    Thread.currentThread().setContextClassLoader(loader);
    loader.loadClass("fop.Render").getMethod("main", String[].class).invoke(null, (Object) args);
    Files.writeString(
        Path.of("counts.json"), "{\"hasNext\": " + hasNext + ", \"next\": " + next + "}");
  }

  public static void hasNext() {
    hasNext++;
  }

  public static void next() {
    next++;
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (!name.startsWith("org.apache.") && !name.equals("fop.Render")) {
      return super.loadClass(name, resolve);
    }
    synchronized (getClassLoadingLock(name)) {
      Class<?> loaded = findLoadedClass(name);
      return loaded != null ? loaded : findClass(name);
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    try (InputStream file = getResourceAsStream(name.replace('.', '/') + ".class")) {
      if (file == null) {
        throw new ClassNotFoundException(name);
      }
      byte[] bytes =
          name.startsWith("org.apache.fop.") ? counted(file.readAllBytes()) : file.readAllBytes();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }

  private static byte[] counted(byte[] original) {
    ClassWriter writer = new ClassWriter(0);
    ClassVisitor visitor =
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] exceptions) {
            MethodVisitor method =
                super.visitMethod(access, name, descriptor, signature, exceptions);
            // As in AspectJ, a bridge method's forwarding is not a second call.
            return (access & Opcodes.ACC_BRIDGE) != 0 ? method : new CallCounter(method);
          }
        };
    new ClassReader(original).accept(visitor, 0);
    return writer.toByteArray();
  }

  private static final class CallCounter extends MethodVisitor {
    CallCounter(MethodVisitor next) {
      super(Opcodes.ASM9, next);
    }

    @Override
    public void visitMethodInsn(
        int opcode, String owner, String name, String descriptor, boolean isInterface) {
      boolean named =
          (name.equals("hasNext") || name.equals("next")) && descriptor.startsWith("()");
      // Nor is a call to super.
      if (named && opcode != Opcodes.INVOKESPECIAL && isIterator(owner)) {
        super.visitMethodInsn(Opcodes.INVOKESTATIC, "fop/Counting", name, "()V", false);
      }
      super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
    }

    private static boolean isIterator(String owner) {
      try {
        return Iterator.class.isAssignableFrom(
            Class.forName(owner.replace('/', '.'), false, getSystemClassLoader()));
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException(e);
      }
    }
  }
}
