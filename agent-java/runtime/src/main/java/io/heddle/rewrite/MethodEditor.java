package io.heddle.rewrite;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LineNumberNode;
import org.objectweb.asm.tree.LocalVariableNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Applies the edits of one method: first the advice around the whole, then each instruction's. */
final class MethodEditor {
  /** Room for a duplicated receiver and result, or an exception, below the advice. */
  private static final int SPARE_STACK = 3;

  final MethodNode method;
  final String[] strings;

  /** Whether the verifier may infer types instead of reading frames. */
  final boolean inferred;

  private final String owner;
  private final List<AbstractInsnNode> code = new ArrayList<>();
  private final Locals none;

  /** The locals of the advice around the whole method, which live from {@link #bodyAfter} on. */
  private final Locals lasting;

  private int bodyAfter = -1;
  private int extraStack;

  private MethodEditor(String owner, MethodNode method, String[] strings, boolean inferred) {
    this.inferred = inferred;
    this.owner = owner;
    this.method = method;
    this.strings = strings;
    none = new Locals(method.maxLocals);
    lasting = new Locals(method.maxLocals);
    for (AbstractInsnNode node = method.instructions.getFirst(); node != null; ) {
      if (node.getOpcode() >= 0) {
        code.add(node);
      }
      node = node.getNext();
    }
  }

  static void apply(
      String owner, MethodNode method, String[] strings, Plan.Edit[] edits, boolean inferred) {
    new MethodEditor(owner, method, strings, inferred).apply(edits);
  }

  void need(int locals, Advice advice) {
    method.maxLocals = Math.max(method.maxLocals, locals);
    extraStack = Math.max(extraStack, advice.maxHeight + SPARE_STACK);
  }

  private void apply(Plan.Edit[] edits) {
    Map<AbstractInsnNode, State> states = new IdentityHashMap<>();
    for (Plan.Edit edit : edits) {
      if (edit.instruction != Plan.WHOLE_METHOD
          && InstructionEditor.needsState(code.get(edit.instruction), edit)) {
        states.put(code.get(edit.instruction), new State());
      }
    }
    if (!states.isEmpty()) {
      State.fill(owner, method, states);
    }
    for (Plan.Edit edit : edits) {
      if (edit.instruction == Plan.WHOLE_METHOD) {
        surround(edit);
      } else {
        AbstractInsnNode node = code.get(edit.instruction);
        State state = states.get(node);
        if (state == null || state.stack != null) {
          Locals locals = (edit.instruction > bodyAfter ? lasting : none).copy();
          new InstructionEditor(this, node, edit, state, locals).apply();
        }
      }
    }
    method.maxStack += extraStack;
  }

  private void surround(Plan.Edit edit) {
    bodyAfter = edit.bodyAfter;
    InsnList entry = new InsnList();
    Advice advice = keepOperands(edit, entry);
    advice.declareSaved(entry, lasting, edit.savedInts);
    advice.emit(entry, edit.before, null);
    LabelNode start = new LabelNode();
    entry.add(start);
    if (bodyAfter < 0) {
      prepend(entry);
    } else {
      method.instructions.insert(code.get(bodyAfter), entry);
    }

    Type returned = Type.getReturnType(method.desc);
    Object resultType = returned.getSort() == Type.VOID ? null : Locals.frameType(returned);
    int end = lasting.end();
    for (AbstractInsnNode node = start; node != null; node = node.getNext()) {
      if (node instanceof FrameNode frame && !lasting.isEmpty()) {
        lasting.extend(frame);
      } else if (node.getOpcode() >= Opcodes.IRETURN && node.getOpcode() <= Opcodes.RETURN) {
        InsnList exit = new InsnList();
        end = advice.emitOver(exit, edit.after, lasting, resultType);
        method.instructions.insertBefore(node, exit);
      }
    }

    if (edit.thrown.length != 0) {
      LabelNode handler = new LabelNode();
      method.instructions.add(handler);
      method.instructions.add(lasting.frame(List.of(), List.of(Locals.THROWABLE)));
      end =
          Math.max(
              end, advice.emitOver(method.instructions, edit.thrown, lasting, Locals.THROWABLE));
      method.instructions.add(new InsnNode(Opcodes.ATHROW));
      method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
    }
    need(end, advice);
  }

  /**
   * Makes the advice part of the first line, with the parameters in scope. A thread dump names that
   * line for a thread that waits to enter a synchronized method, and a debugger stops there.
   */
  private void prepend(InsnList entry) {
    LabelNode top = new LabelNode();
    InsnList head = new InsnList();
    head.add(top);
    AbstractInsnNode first = method.instructions.getFirst();
    while (first.getNext() instanceof LineNumberNode line && line.start == first) {
      method.instructions.remove(line);
      line.start = top;
      head.add(line);
    }
    for (LocalVariableNode variable : method.localVariables) {
      if (variable.start == first) {
        variable.start = top;
      }
    }
    head.add(entry);
    method.instructions.insert(head);
  }

  /** Copies the parameters that the advice uses, since the method may assign to them. */
  private Advice keepOperands(Plan.Edit edit, InsnList entry) {
    List<Type> types = new ArrayList<>();
    if ((method.access & Opcodes.ACC_STATIC) == 0) {
      types.add(Type.getObjectType(owner));
    }
    for (Type type : Type.getArgumentTypes(method.desc)) {
      types.add(type);
    }
    Advice advice = new Advice(strings, types.size(), edit.saved);
    for (int i = 0, slot = 0; i < types.size(); slot += types.get(i++).getSize()) {
      if (Plan.uses(edit.before, Plan.OPERAND, i)
          || Plan.uses(edit.after, Plan.OPERAND, i)
          || Plan.uses(edit.thrown, Plan.OPERAND, i)) {
        advice.operands[i] = lasting.add(Locals.frameType(types.get(i)));
        entry.add(new VarInsnNode(types.get(i).getOpcode(Opcodes.ILOAD), slot));
        entry.add(advice.operands[i].store());
      }
    }
    return advice;
  }
}
