package shop;

import java.util.Collections;
import java.util.Stack;

final class Scoped {
  static final class BySpec {
    static void run() {
      Cart.open("excluded");
    }
  }

  static final class ByOption {
    static void run() {
      Cart.open("excluded");
    }
  }

  static void run() {
    BySpec.run();
    ByOption.run();
    Stack<String> stack = new Stack<>();
    stack.push("by the JDK");
    Collections.addAll(stack, "not by Stack");
  }
}
