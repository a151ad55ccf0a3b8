import static org.objectweb.asm.Opcodes.*;

import java.util.Map;
import java.util.function.Consumer;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Classes that cannot take all of their probes. */
public final class Limits {
  public static void main(String[] args) throws ReflectiveOperationException {
    run(extend(writer -> fill(writer, 65_520)), "large method").getMethod("large").invoke(null);
    run(extend(writer -> fill(writer, 32_750)), "long jump").getMethod("large").invoke(null);
    Class<?> switching = run(extend(Limits::switchingConstructor), "switching constructor");
    switching.getConstructor(boolean.class).newInstance(true);
    switching.getConstructor(boolean.class).newInstance(false);
    run(extend(Limits::refusingConstructor), "refusing constructor")
        .getConstructor(boolean.class)
        .newInstance(true);

    ClassWriter full = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    full.visit(V17, ACC_PUBLIC, "Full", null, "java/lang/Object", null);
    MethodVisitor code =
        full.visitMethod(ACC_PUBLIC | ACC_STATIC | ACC_SYNCHRONIZED, "run", "()V", null, null);
    code.visitInsn(RETURN);
    code.visitMaxs(0, 0);
    for (int i = 0; full.newConst(i) < 65_530; ) {
      i++;
    }
    new Isolated(Map.of("Full", full.toByteArray()))
        .loadClass("Full")
        .getMethod("run")
        .invoke(null);
  }

  private static Class<?> run(byte[] bytes, String name) throws ReflectiveOperationException {
    return Isolated.exercise(bytes, name).loadClass(Isolated.SUBJECT);
  }

  private static byte[] extend(Consumer<ClassWriter> more) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
    new ClassReader(Isolated.bytesOf(Isolated.SUBJECT)).accept(writer, 0);
    more.accept(writer);
    return writer.toByteArray();
  }

  /** A volatile read and padding, which a branch jumps over. */
  private static void fill(ClassWriter writer, int padding) {
    MethodVisitor code = writer.visitMethod(ACC_PUBLIC | ACC_STATIC, "large", "()V", null, null);
    Label end = new Label();
    code.visitInsn(ICONST_1);
    code.visitJumpInsn(IFEQ, end);
    code.visitFieldInsn(GETSTATIC, "subject/Subject", "reply", "Ljava/lang/String;");
    code.visitInsn(POP);
    for (int i = 0; i < padding; i++) {
      code.visitInsn(NOP);
    }
    code.visitLabel(end);
    code.visitInsn(RETURN);
    code.visitMaxs(0, 0);
  }

  /** Sets a final field, and has code from before its {@code super()} at its end. */
  private static void refusingConstructor(ClassWriter writer) {
    writer.visitField(Opcodes.ACC_FINAL, "held", "Ljava/lang/Object;", null, null);
    MethodVisitor code = writer.visitMethod(ACC_PUBLIC, "<init>", "(Z)V", null, null);
    Label refuse = new Label();
    code.visitVarInsn(ILOAD, 1);
    code.visitJumpInsn(IFEQ, refuse);
    code.visitVarInsn(ALOAD, 0);
    code.visitMethodInsn(INVOKESPECIAL, "java/lang/Thread", "<init>", "()V", false);
    code.visitVarInsn(ALOAD, 0);
    code.visitInsn(Opcodes.DUP);
    code.visitFieldInsn(Opcodes.PUTFIELD, "subject/Subject", "held", "Ljava/lang/Object;");
    code.visitInsn(RETURN);
    code.visitLabel(refuse);
    code.visitInsn(Opcodes.ACONST_NULL);
    code.visitInsn(Opcodes.ATHROW);
    code.visitMaxs(0, 0);
  }

  /** As Groovy writes them. */
  private static void switchingConstructor(ClassWriter writer) {
    MethodVisitor code = writer.visitMethod(ACC_PUBLIC, "<init>", "(Z)V", null, null);
    Label second = new Label();
    Label end = new Label();
    code.visitVarInsn(ALOAD, 0);
    code.visitVarInsn(ILOAD, 1);
    code.visitJumpInsn(IFEQ, second);
    code.visitMethodInsn(INVOKESPECIAL, "java/lang/Thread", "<init>", "()V", false);
    code.visitJumpInsn(GOTO, end);
    code.visitLabel(second);
    code.visitMethodInsn(INVOKESPECIAL, "subject/Subject", "<init>", "()V", false);
    code.visitLabel(end);
    code.visitInsn(RETURN);
    code.visitMaxs(0, 0);
  }
}
