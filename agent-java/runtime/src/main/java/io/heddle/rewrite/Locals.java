package io.heddle.rewrite;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.VarInsnNode;

/** The locals that advice adds above the method's own. */
final class Locals {
  static final String OBJECT = "java/lang/Object";
  static final String THROWABLE = "java/lang/Throwable";

  /** One added local. */
  static final class Local {
    final int slot;
    final Object type;

    private Local(int slot, Object type) {
      this.slot = slot;
      this.type = type;
    }

    VarInsnNode load() {
      return new VarInsnNode(Opcodes.ILOAD + variant(), slot);
    }

    VarInsnNode store() {
      return new VarInsnNode(Opcodes.ISTORE + variant(), slot);
    }

    private int variant() {
      if (Opcodes.INTEGER.equals(type)) {
        return 0;
      }
      return Opcodes.LONG.equals(type)
          ? 1
          : Opcodes.FLOAT.equals(type) ? 2 : Opcodes.DOUBLE.equals(type) ? 3 : 4;
    }
  }

  private final int first;

  /** One entry for each slot from {@link #first} on. */
  private final List<Object> slots = new ArrayList<>();

  Locals(int first) {
    this.first = first;
  }

  static Object frameType(Type type) {
    return switch (type.getSort()) {
      case Type.LONG -> Opcodes.LONG;
      case Type.FLOAT -> Opcodes.FLOAT;
      case Type.DOUBLE -> Opcodes.DOUBLE;
      case Type.OBJECT, Type.ARRAY -> type.getInternalName();
      default -> Opcodes.INTEGER;
    };
  }

  Locals copy() {
    Locals copy = new Locals(first);
    copy.slots.addAll(slots);
    return copy;
  }

  Local add(Object type) {
    Local local = new Local(end(), type);
    slots.add(type);
    if (State.size(type) == 2) {
      slots.add(Opcodes.TOP);
    }
    return local;
  }

  /** A constructor call has initialized the object in this local. */
  void retype(Local local, Object type) {
    slots.set(local.slot - first, type);
  }

  boolean isEmpty() {
    return slots.isEmpty();
  }

  int end() {
    return first + slots.size();
  }

  /** These locals, after the method's own, which are given slot by slot. */
  List<Object> after(List<Object> own) {
    List<Object> all = new ArrayList<>(own);
    while (all.size() < first) {
      all.add(Opcodes.TOP);
    }
    all.addAll(slots);
    return State.values(all);
  }

  FrameNode frame(List<Object> own, List<Object> stack) {
    Object[] locals = after(own).toArray();
    return new FrameNode(Opcodes.F_NEW, locals.length, locals, stack.size(), stack.toArray());
  }

  /** Adds these locals to one of the method's own frames. */
  void extend(FrameNode frame) {
    List<Object> own = new ArrayList<>();
    for (Object type : frame.local) {
      own.add(type);
      if (State.size(type) == 2) {
        own.add(Opcodes.TOP);
      }
    }
    frame.local = after(own);
  }
}
