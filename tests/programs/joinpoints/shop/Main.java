package shop;

/** Each line that must fire events lists them, with their operands, after an arrow. */
public final class Main {
  public static void main(String[] args) throws Exception {
    Calls.run();
    References.run();
    Bodies.run();
    Operands.run();
    Scoped.run();
    Memory.run();
  }
}
