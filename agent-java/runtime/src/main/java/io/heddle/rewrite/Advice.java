package io.heddle.rewrite;

import io.heddle.rewrite.Locals.Local;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.IntInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Turns the advice of one edit into instructions. Advice has no branches. */
final class Advice {
  final Local[] operands;
  private final Local[] saved;

  /** The most that any advice so far has added to the stack. */
  int maxHeight;

  private final String[] strings;
  private int height;

  Advice(String[] strings, int operands, int saved) {
    this.strings = strings;
    this.operands = new Local[operands];
    this.saved = new Local[saved];
  }

  /** Gives each saved object a local that frames can rely on. */
  void declareSaved(InsnList out, Locals locals, int ints) {
    for (int i = 0; i < saved.length; i++) {
      boolean isInt = (ints >>> i & 1) != 0;
      saved[i] = locals.add(isInt ? Opcodes.INTEGER : Locals.OBJECT);
      out.add(new InsnNode(isInt ? Opcodes.ICONST_0 : Opcodes.ACONST_NULL));
      out.add(saved[i].store());
    }
  }

  /**
   * Emits advice while a value lies on the stack. The value stays there, so that a later
   * NullPointerException still says where it came from. Returns the end of the locals used.
   */
  int emitOver(InsnList out, int[] advice, Locals locals, Object type) {
    if (type == null || !Plan.uses(advice, Plan.RESULT, -1)) {
      emit(out, advice, null);
      return locals.end();
    }
    Locals scratch = locals.copy();
    Local result = scratch.add(type);
    out.add(new InsnNode(State.size(type) == 2 ? Opcodes.DUP2 : Opcodes.DUP));
    out.add(result.store());
    emit(out, advice, result);
    return scratch.end();
  }

  void emit(InsnList out, int[] advice, Local result) {
    height = 0;
    for (int i = 0; i < advice.length; i += Plan.length(advice[i])) {
      switch (advice[i]) {
        case Plan.OPERAND -> load(out, operands[advice[i + 1]]);
        case Plan.RESULT -> load(out, result);
        case Plan.RESTORE -> load(out, saved[advice[i + 1]]);
        case Plan.SAVE -> add(out, saved[advice[i + 1]].store(), -1);
        case Plan.SET_RESULT -> {
          add(out, new InsnNode(Opcodes.SWAP), 0);
          add(out, new InsnNode(Opcodes.POP), -1);
        }
        case Plan.LOCAL -> {
          boolean wide = advice[i + 1] == Opcodes.LLOAD || advice[i + 1] == Opcodes.DLOAD;
          add(out, new VarInsnNode(advice[i + 1], advice[i + 2]), wide ? 2 : 1);
        }
        case Plan.INT -> add(out, constant(advice[i + 1]), 1);
        case Plan.LONG -> {
          long value = (long) advice[i + 1] << 32 | advice[i + 2] & 0xFFFF_FFFFL;
          add(out, value == 0 ? new InsnNode(Opcodes.LCONST_0) : new LdcInsnNode(value), 2);
        }
        case Plan.STRING -> add(out, new LdcInsnNode(strings[advice[i + 1]]), 1);
        case Plan.CLASS -> add(out, new LdcInsnNode(Type.getObjectType(strings[advice[i + 1]])), 1);
        case Plan.INSTRUCTION -> add(out, new InsnNode(advice[i + 1]), advice[i + 2]);
        case Plan.MEMBER ->
            member(
                out,
                advice[i + 1],
                strings[advice[i + 2]],
                strings[advice[i + 3]],
                strings[advice[i + 4]]);
        default -> throw new IllegalArgumentException("unknown operation " + advice[i]);
      }
    }
  }

  private void member(InsnList out, int opcode, String owner, String name, String descriptor) {
    if (opcode == Opcodes.GETFIELD || opcode == Opcodes.GETSTATIC) {
      int change = Type.getType(descriptor).getSize() - (opcode == Opcodes.GETFIELD ? 1 : 0);
      add(out, new FieldInsnNode(opcode, owner, name, descriptor), change);
    } else {
      // The sizes count a receiver.
      int sizes = Type.getArgumentsAndReturnSizes(descriptor);
      int change = (sizes & 3) - (sizes >> 2) + (opcode == Opcodes.INVOKESTATIC ? 1 : 0);
      add(out, new MethodInsnNode(opcode, owner, name, descriptor, false), change);
    }
  }

  private void load(InsnList out, Local local) {
    add(out, local.load(), State.size(local.type));
  }

  private void add(InsnList out, AbstractInsnNode node, int change) {
    out.add(node);
    height += change;
    maxHeight = Math.max(maxHeight, height);
  }

  private static AbstractInsnNode constant(int value) {
    if (value >= -1 && value <= 5) {
      return new InsnNode(Opcodes.ICONST_0 + value);
    }
    if (value == (short) value) {
      return new IntInsnNode(value == (byte) value ? Opcodes.BIPUSH : Opcodes.SIPUSH, value);
    }
    return new LdcInsnNode(value);
  }
}
