import static org.objectweb.asm.Opcodes.*;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;

/** Class files that today's javac does not write. */
final class Formats {
  private static final String OWNER = "subject/Subject";

  static void run() throws ReflectiveOperationException {
    for (int version : new int[] {V1_1, V1_4, V1_5, V1_6}) {
      Isolated.exercise(old(version), "version " + (version & 0xFFFF));
    }
    byte[] future = Isolated.bytesOf(Isolated.SUBJECT);
    future[7] = (byte) 200;
    try {
      Isolated.exercise(future, "future");
    } catch (UnsupportedClassVersionError e) {
      System.out.println(e);
    }
    byte[] preview = Isolated.bytesOf(Isolated.SUBJECT);
    preview[4] = preview[5] = -1;
    Isolated.exercise(preview, "preview");
    try {
      Isolated.exercise(java.util.Arrays.copyOf(preview, 500), "cut");
    } catch (ClassFormatError e) {
      System.out.println(e);
    }
  }

  /** Without frames, and as compilers of that time wrote it. */
  private static byte[] old(int version) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    ClassVisitor ager =
        new ClassVisitor(ASM9, writer) {
          @Override
          public void visit(
              int own, int access, String name, String generic, String parent, String[] more) {
            super.visit(version, access, name, generic, parent, more);
          }

          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String generic, String[] thrown) {
            MethodVisitor code = super.visitMethod(access, name, descriptor, generic, thrown);
            if (!name.equals("signal")) {
              return code;
            }
            signalWithSubroutine(code);
            return null;
          }
        };
    new ClassReader(Isolated.bytesOf(Isolated.SUBJECT)).accept(ager, ClassReader.SKIP_FRAMES);
    return writer.toByteArray();
  }

  private static void signalWithSubroutine(MethodVisitor code) {
    Label start = new Label();
    Label end = new Label();
    Label handler = new Label();
    Label unlock = new Label();
    code.visitTryCatchBlock(start, end, handler, null);
    code.visitVarInsn(ALOAD, 0);
    code.visitInsn(MONITORENTER);
    code.visitLabel(start);
    code.visitVarInsn(ALOAD, 0);
    code.visitInsn(ICONST_1);
    code.visitFieldInsn(PUTFIELD, OWNER, "ready", "Z");
    code.visitVarInsn(ALOAD, 0);
    code.visitMethodInsn(INVOKEVIRTUAL, OWNER, "notifyAll", "()V", false);
    code.visitLabel(end);
    code.visitJumpInsn(JSR, unlock);
    code.visitInsn(RETURN);
    code.visitLabel(handler);
    code.visitVarInsn(ASTORE, 1);
    code.visitJumpInsn(JSR, unlock);
    code.visitVarInsn(ALOAD, 1);
    code.visitInsn(ATHROW);
    code.visitLabel(unlock);
    code.visitVarInsn(ASTORE, 2);
    code.visitVarInsn(ALOAD, 0);
    code.visitInsn(MONITOREXIT);
    code.visitVarInsn(RET, 2);
    code.visitMaxs(0, 0);
  }
}
