package io.heddle.rewrite;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.AnalyzerAdapter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.analysis.Analyzer;
import org.objectweb.asm.tree.analysis.AnalyzerException;
import org.objectweb.asm.tree.analysis.BasicInterpreter;
import org.objectweb.asm.tree.analysis.BasicValue;
import org.objectweb.asm.tree.analysis.Frame;

/**
 * The types in the locals and on the stack around one instruction, in the notation of stack map
 * frames. They are derived from the method's own frames, so no class has to be loaded.
 */
final class State {
  /** One entry for each slot, or null if the method has no frames and needs none. */
  List<Object> locals;

  List<Object> localsAfter;

  /** One entry for each value. */
  List<Object> stack;

  List<Object> stackAfter;

  /** Fills in the states of the instructions that are keys. Unreachable ones keep a null stack. */
  static void fill(String owner, MethodNode method, Map<AbstractInsnNode, State> states) {
    if (!fromFrames(owner, method, states)) {
      fromDataFlow(owner, method, states);
    }
  }

  static int size(Object type) {
    return Opcodes.LONG.equals(type) || Opcodes.DOUBLE.equals(type) ? 2 : 1;
  }

  /** Drops the second slots of longs and doubles. */
  static List<Object> values(List<Object> slots) {
    List<Object> values = new ArrayList<>();
    for (int i = 0; i < slots.size(); i += size(slots.get(i))) {
      values.add(slots.get(i));
    }
    return values;
  }

  private static boolean fromFrames(
      String owner, MethodNode method, Map<AbstractInsnNode, State> states) {
    AnalyzerAdapter analyzer =
        new AnalyzerAdapter(owner, method.access, method.name, method.desc, null);
    Map<Label, LabelNode> labels = new IdentityHashMap<>();
    for (AbstractInsnNode node : method.instructions.toArray()) {
      if (node.getOpcode() == Opcodes.JSR || node.getOpcode() >= 0 && analyzer.locals == null) {
        return false;
      }
      if (node.getOpcode() == Opcodes.NEW) {
        // A frame names an uninitialized object by the label of its "new".
        LabelNode label = new LabelNode();
        method.instructions.insertBefore(node, label);
        label.accept(analyzer);
        labels.put(label.getLabel(), label);
      } else if (node instanceof LabelNode label) {
        labels.put(label.getLabel(), label);
      }
      State state = states.get(node);
      if (state != null) {
        state.locals = new ArrayList<>(analyzer.locals);
        state.stack = values(analyzer.stack);
      }
      node.accept(analyzer);
      if (state != null) {
        state.localsAfter = new ArrayList<>(analyzer.locals);
        state.stackAfter = values(analyzer.stack);
      }
    }
    for (State state : states.values()) {
      toNodes(state.locals, labels);
      toNodes(state.localsAfter, labels);
      toNodes(state.stack, labels);
      toNodes(state.stackAfter, labels);
    }
    return true;
  }

  private static void toNodes(List<Object> types, Map<Label, LabelNode> labels) {
    for (int i = 0; i < types.size(); i++) {
      if (types.get(i) instanceof Label label) {
        types.set(i, labels.get(label));
      }
    }
  }

  /** For old class files, and for JDK classes whose frames the JVM did not keep. */
  private static void fromDataFlow(
      String owner, MethodNode method, Map<AbstractInsnNode, State> states) {
    BasicInterpreter interpreter = new BasicInterpreter();
    try {
      Frame<BasicValue>[] frames = new Analyzer<>(interpreter).analyze(owner, method);
      for (Map.Entry<AbstractInsnNode, State> entry : states.entrySet()) {
        Frame<BasicValue> frame = frames[method.instructions.indexOf(entry.getKey())];
        State state = entry.getValue();
        state.locals = null;
        state.localsAfter = null;
        state.stack = frame == null ? null : stackOf(frame);
        if (frame != null) {
          Frame<BasicValue> after = new Frame<>(frame);
          after.execute(entry.getKey(), interpreter);
          state.stackAfter = stackOf(after);
        }
      }
    } catch (AnalyzerException e) {
      throw new IllegalArgumentException("its code cannot be analyzed: " + e.getMessage(), e);
    }
  }

  private static List<Object> stackOf(Frame<BasicValue> frame) {
    List<Object> stack = new ArrayList<>();
    for (int i = 0; i < frame.getStackSize(); i++) {
      stack.add(Locals.frameType(frame.getStack(i).getType()));
    }
    return stack;
  }
}
