package io.heddle.rewrite;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Applies a plan to a class file. It adds no member and loads no class, and copies the methods that
 * the plan does not name without decoding them.
 */
final class Rewriter extends ClassVisitor {
  /** Where a class file has its major version. */
  private static final int VERSION = 6;

  private static final int NEWEST_KNOWN = Opcodes.V25;

  private final Plan plan;
  private String owner;
  private int major;
  private int position;
  private int nextPlanned;

  private Rewriter(Plan plan, ClassWriter writer) {
    super(Opcodes.ASM9, writer);
    this.plan = plan;
  }

  /**
   * Returns the new class file; or the name and descriptor of a method that grew too large; or null
   * if the constant pool did.
   */
  static Object rewrite(byte[] original, int[] plan) {
    // A newer version changes nothing that is touched here, but ASM refuses it on sight.
    int version = (original[VERSION] & 0xFF) << 8 | original[VERSION + 1] & 0xFF;
    setVersion(original, Math.min(version, NEWEST_KNOWN));
    ClassReader reader = new ClassReader(original);
    ClassWriter writer = new ClassWriter(reader, 0);
    reader.accept(new Rewriter(new Plan(plan), writer), ClassReader.EXPAND_FRAMES);
    try {
      byte[] rewritten = writer.toByteArray();
      setVersion(rewritten, version);
      return rewritten;
    } catch (MethodTooLargeException e) {
      return e.getMethodName().concat(e.getDescriptor());
    } catch (ClassTooLargeException e) {
      return null;
    }
  }

  @Override
  public void visit(
      int version, int access, String name, String signature, String parent, String[] interfaces) {
    owner = name;
    major = version & 0xFFFF;
    super.visit(version, access, name, signature, parent, interfaces);
  }

  @Override
  public MethodVisitor visitMethod(
      int access, String name, String descriptor, String signature, String[] exceptions) {
    MethodVisitor out = super.visitMethod(access, name, descriptor, signature, exceptions);
    if (nextPlanned == plan.methods.length || plan.methods[nextPlanned] != position++) {
      return out;
    }
    Plan.Edit[] edits = plan.edits[nextPlanned++];
    return new MethodNode(Opcodes.ASM9, access, name, descriptor, signature, exceptions) {
      @Override
      public void visitEnd() {
        MethodEditor.apply(owner, this, plan.strings, edits, major <= Opcodes.V1_6);
        if (major < Opcodes.V1_5) {
          replaceClassConstants(instructions);
        }
        accept(out);
      }
    };
  }

  /**
   * Before Java 5 a class is named by way of an empty array, which does not initialize it either.
   * Raising the file's version instead would have the JVM reject flags that old compilers set.
   */
  private static void replaceClassConstants(InsnList code) {
    for (AbstractInsnNode node : code.toArray()) {
      if (node instanceof LdcInsnNode load && load.cst instanceof Type type) {
        code.insertBefore(node, new InsnNode(Opcodes.ICONST_0));
        code.insertBefore(node, new TypeInsnNode(Opcodes.ANEWARRAY, type.getInternalName()));
        code.insertBefore(node, classGetter(Locals.OBJECT, "getClass"));
        code.set(node, classGetter("java/lang/Class", "getComponentType"));
      }
    }
  }

  private static MethodInsnNode classGetter(String owner, String name) {
    return new MethodInsnNode(Opcodes.INVOKEVIRTUAL, owner, name, "()Ljava/lang/Class;", false);
  }

  private static void setVersion(byte[] bytes, int version) {
    bytes[VERSION] = (byte) (version >>> 8);
    bytes[VERSION + 1] = (byte) version;
  }
}
