import java.util.BitSet;

final class SharedBitSet {
  private SharedBitSet() {}

  static void passing() throws Exception {
    BitSet bits = new BitSet();
    Kit.locked(bits, () -> bits.set(1), () -> bits.get(2));
    Kit.race(() -> bits.get(1), () -> bits.cardinality());
  }

  static void failing() throws Exception {
    BitSet bits = new BitSet();
    Kit.race(() -> bits.set(1), () -> bits.get(2)); // unordered
  }
}
