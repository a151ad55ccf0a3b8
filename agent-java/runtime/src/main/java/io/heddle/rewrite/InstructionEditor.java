package io.heddle.rewrite;

import io.heddle.probe.Monitors;
import io.heddle.rewrite.Locals.Local;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Puts advice around one instruction. The instruction stays, and its receiver never leaves the
 * stack, so it fails with the exception and the message that it would have had.
 */
final class InstructionEditor {
  /** What arrays hold, in the order of the opcodes. */
  private static final Object[] ELEMENTS = {
    Opcodes.INTEGER,
    Opcodes.LONG,
    Opcodes.FLOAT,
    Opcodes.DOUBLE,
    Locals.OBJECT,
    Opcodes.INTEGER,
    Opcodes.INTEGER,
    Opcodes.INTEGER
  };

  private final MethodEditor editor;
  private final AbstractInsnNode node;
  private final Plan.Edit edit;

  /** Null unless the edit adds a branch or a handler. */
  private final State state;

  private final Locals locals;
  private final InsnList before = new InsnList();
  private final InsnList after = new InsnList();
  private final List<Object> inputs = new ArrayList<>();
  private boolean hasReceiver = true;
  private Object output;
  private Advice advice;
  private int localsEnd;

  InstructionEditor(
      MethodEditor editor, AbstractInsnNode node, Plan.Edit edit, State state, Locals locals) {
    this.editor = editor;
    this.node = node;
    this.edit = edit;
    this.state = state;
    this.locals = locals;
  }

  static boolean needsState(AbstractInsnNode node, Plan.Edit edit) {
    return edit.confirm.length != 0
        || edit.thrown.length != 0
        || node.getOpcode() == Opcodes.MONITORENTER
        || node.getOpcode() == Opcodes.MONITOREXIT;
  }

  void apply() {
    int firstAdded = locals.end();
    describe();
    advice = new Advice(editor.strings, inputs.size(), edit.saved);
    if (applyOnStack()) {
      return;
    }
    // Stack: ..., receiver, arguments
    for (int i = inputs.size() - 1; i >= 0; i--) {
      if (i == 0 && hasReceiver) {
        before.add(new InsnNode(Opcodes.DUP));
      }
      advice.operands[i] = locals.add(inputs.get(i));
      before.add(advice.operands[i].store());
    }
    advice.declareSaved(before, locals, edit.savedInts);
    // Stack: ..., receiver
    if (node.getOpcode() == Opcodes.MONITOREXIT) {
      shield(before, edit.before, state.stack);
    } else {
      advice.emit(before, edit.before, null);
    }
    LabelNode retry = edit.confirm.length == 0 ? null : beginRetry();
    for (int i = hasReceiver ? 1 : 0; i < inputs.size(); i++) {
      before.add(advice.operands[i].load());
    }
    // Stack: ..., receiver, arguments; and after the instruction: ..., result
    if (edit.thrown.length != 0) {
      catchAndRethrow(retry != null);
    }
    if (retry != null) {
      endRetry(retry);
    }
    if (node.getOpcode() == Opcodes.MONITORENTER) {
      shield(after, edit.after, state.stackAfter);
    } else {
      use(advice.emitOver(after, edit.after, locals, output));
    }
    use(locals.end());
    // The interpreter would keep leftovers alive. And where paths join, the old verifier would load
    // their classes, which may be missing.
    for (int slot = firstAdded; slot < localsEnd; slot++) {
      if (storesObject(before, slot) || storesObject(after, slot)) {
        after.add(new InsnNode(Opcodes.ICONST_0));
        after.add(new VarInsnNode(Opcodes.ISTORE, slot));
      }
    }
    editor.method.instructions.insertBefore(node, before);
    editor.method.instructions.insert(node, after);
    editor.need(localsEnd, advice);
  }

  /**
   * Advice that only takes the lowest one or two inputs before the instruction needs no locals.
   * That keeps small methods small enough to be inlined.
   */
  private boolean applyOnStack() {
    int taken = 0;
    while (2 * taken < edit.before.length
        && edit.before[2 * taken] == Plan.OPERAND
        && edit.before[2 * taken + 1] == taken) {
      taken++;
    }
    int[] rest = new int[edit.before.length - 2 * taken];
    System.arraycopy(edit.before, 2 * taken, rest, 0, rest.length);
    int slots = 0;
    for (Object input : inputs) {
      slots += State.size(input);
    }
    if (state != null
        || edit.after.length + edit.saved != 0
        || taken != 0 && (slots > 2 || slots != inputs.size())
        || Plan.uses(rest, Plan.OPERAND, -1)) {
      return false;
    }
    if (taken != 0) {
      before.add(new InsnNode(slots == 1 ? Opcodes.DUP : Opcodes.DUP2));
    }
    if (taken == 1 && slots == 2) {
      before.add(new InsnNode(Opcodes.POP));
    }
    advice.emit(before, rest, null);
    AbstractInsnNode place = node;
    // Frames name a new object by the label of its instruction.
    while (node.getOpcode() == Opcodes.NEW
        && place.getPrevious() != null
        && place.getPrevious().getOpcode() < 0) {
      place = place.getPrevious();
    }
    editor.method.instructions.insertBefore(place, before);
    editor.need(locals.end(), advice);
    return true;
  }

  private static boolean storesObject(InsnList code, int slot) {
    for (AbstractInsnNode each = code.getFirst(); each != null; each = each.getNext()) {
      if (each.getOpcode() == Opcodes.ASTORE && ((VarInsnNode) each).var == slot) {
        return true;
      }
    }
    return false;
  }

  /** Finds what the instruction takes from the stack and what it leaves. */
  private void describe() {
    int opcode = node.getOpcode();
    hasReceiver =
        opcode != Opcodes.INVOKESTATIC
            && opcode != Opcodes.INVOKEDYNAMIC
            && opcode != Opcodes.NEW
            && opcode != Opcodes.GETSTATIC
            && opcode != Opcodes.PUTSTATIC;
    if (hasReceiver) {
      inputs.add(Locals.OBJECT);
    }
    String called =
        node instanceof MethodInsnNode call
            ? call.desc
            : node instanceof InvokeDynamicInsnNode call ? call.desc : null;
    if (called != null) {
      for (Type type : Type.getArgumentTypes(called)) {
        inputs.add(Locals.frameType(type));
      }
      Type returned = Type.getReturnType(called);
      output = returned.getSort() == Type.VOID ? null : Locals.frameType(returned);
    } else if (node instanceof FieldInsnNode field) {
      Object type = Locals.frameType(Type.getType(field.desc));
      if (opcode == Opcodes.PUTFIELD || opcode == Opcodes.PUTSTATIC) {
        inputs.add(type);
      } else {
        output = type;
      }
    } else if (opcode >= Opcodes.IALOAD && opcode <= Opcodes.SALOAD) {
      inputs.add(Opcodes.INTEGER);
      output = ELEMENTS[opcode - Opcodes.IALOAD];
    } else if (opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE) {
      inputs.add(Opcodes.INTEGER);
      inputs.add(ELEMENTS[opcode - Opcodes.IASTORE]);
    }
    if (state != null) {
      // Frames need the exact types: the verifier checks the instruction against them.
      for (int i = 0; i < inputs.size(); i++) {
        inputs.set(i, state.stack.get(state.stack.size() - inputs.size() + i));
      }
    }
  }

  private LabelNode beginRetry() {
    LabelNode retry = new LabelNode();
    before.add(new InsnNode(Opcodes.NOP));
    int arguments = inputs.size() - (hasReceiver ? 1 : 0);
    mark(
        before,
        retry,
        locals,
        state.locals,
        state.stack.subList(0, state.stack.size() - arguments));
    if (hasReceiver) {
      before.add(new InsnNode(Opcodes.DUP));
    }
    return retry;
  }

  private void endRetry(LabelNode retry) {
    // Stack: ..., receiver, result
    boolean wide = State.size(output) == 2;
    LabelNode confirmed = new LabelNode();
    use(advice.emitOver(after, edit.confirm, locals, output));
    after.add(new JumpInsnNode(Opcodes.IFNE, confirmed));
    after.add(new InsnNode(wide ? Opcodes.POP2 : Opcodes.POP));
    after.add(new JumpInsnNode(Opcodes.GOTO, retry));
    mark(after, confirmed, locals, state.localsAfter, stackAfter(true));
    if (hasReceiver) {
      after.add(new InsnNode(wide ? Opcodes.DUP2_X1 : Opcodes.SWAP));
      if (wide) {
        after.add(new InsnNode(Opcodes.POP2));
      }
    }
    after.add(new InsnNode(hasReceiver ? Opcodes.POP : Opcodes.NOP));
  }

  /** The handler lies next to the instruction, so the same outer handlers see what it rethrows. */
  private void catchAndRethrow(boolean retrying) {
    LabelNode start = new LabelNode();
    LabelNode end = new LabelNode();
    LabelNode handler = new LabelNode();
    LabelNode resume = new LabelNode();
    editor.method.tryCatchBlocks.add(0, new TryCatchBlockNode(start, end, handler, null));
    before.add(start);
    after.add(end);
    after.add(new JumpInsnNode(Opcodes.GOTO, resume));
    boolean constructs = node instanceof MethodInsnNode call && call.name.equals("<init>");
    List<Object> own = state.locals;
    if (constructs) {
      // The handler must suit the object both before and after its initialization.
      locals.retype(advice.operands[0], Opcodes.TOP);
      if (own != null) {
        own = new ArrayList<>(own);
        Collections.replaceAll(own, inputs.get(0), Opcodes.TOP);
      }
    }
    mark(after, handler, locals, own, List.of(Locals.THROWABLE));
    use(advice.emitOver(after, edit.thrown, locals, Locals.THROWABLE));
    after.add(new InsnNode(Opcodes.ATHROW));
    if (constructs) {
      locals.retype(advice.operands[0], ((MethodInsnNode) node).owner);
    }
    mark(after, resume, locals, state.localsAfter, stackAfter(retrying));
    after.add(new InsnNode(Opcodes.NOP));
  }

  /**
   * Runs advice that nothing can escape from. An exception between a monitor instruction and its
   * handler's range would leave the monitor held, and the mere possibility makes both JIT compilers
   * refuse the method. Inside the handler that javac wraps around itself, it would loop for ever.
   */
  private void shield(InsnList out, int[] code, List<Object> stack) {
    Locals scratch = locals.copy();
    Local[] spilled = new Local[stack.size()];
    for (int i = spilled.length - 1; i >= 0; i--) {
      spilled[i] = scratch.add(stack.get(i));
      out.add(spilled[i].store());
    }
    LabelNode resume = new LabelNode();
    InsnList probe = new InsnList();
    advice.emit(probe, code, null);
    attempt(out, probe, resume, scratch);
    attempt(out, countLoss(), resume, scratch);
    mark(out, resume, scratch, state.locals, List.of());
    out.add(new InsnNode(Opcodes.NOP));
    for (Local local : spilled) {
      out.add(local.load());
    }
    use(scratch.end());
  }

  /** Jumps to {@code done} after the code, or falls through if that throws. */
  private void attempt(InsnList out, InsnList code, LabelNode done, Locals scratch) {
    LabelNode start = new LabelNode();
    LabelNode end = new LabelNode();
    LabelNode handler = new LabelNode();
    editor.method.tryCatchBlocks.add(0, new TryCatchBlockNode(start, end, handler, null));
    out.add(start);
    out.add(code);
    out.add(end);
    out.add(new JumpInsnNode(Opcodes.GOTO, done));
    mark(out, handler, scratch, state.locals, List.of(Locals.THROWABLE));
    out.add(new InsnNode(Opcodes.POP));
  }

  /** For a probe that the stack had no room to call. */
  private static InsnList countLoss() {
    String owner = Type.getInternalName(Monitors.class);
    InsnList code = new InsnList();
    code.add(new FieldInsnNode(Opcodes.GETSTATIC, owner, "losses", "I"));
    code.add(new InsnNode(Opcodes.ICONST_1));
    code.add(new InsnNode(Opcodes.IADD));
    code.add(new FieldInsnNode(Opcodes.PUTSTATIC, owner, "losses", "I"));
    return code;
  }

  /** A retry keeps the receiver below the result. */
  private List<Object> stackAfter(boolean retrying) {
    List<Object> stack = new ArrayList<>(state.stackAfter);
    if (retrying && hasReceiver) {
      stack.add(stack.size() - 1, inputs.get(0));
    }
    return stack;
  }

  private static void mark(
      InsnList out, LabelNode label, Locals added, List<Object> own, List<Object> stack) {
    out.add(label);
    if (own != null) {
      out.add(added.frame(own, stack));
    }
  }

  private void use(int end) {
    localsEnd = Math.max(localsEnd, end);
  }
}
