package shop;

class Cart {
  static int opened;
  long total;

  Cart() {}

  Cart(int size) {
    if (size < 0) {
      throw new IllegalArgumentException();
    }
  }

  static Cart open(String owner) {
    return null;
  }

  int add(int price) {
    return 100 / price;
  }

  void addAll(int... prices) {}

  void pay(Cart other) {}

  static class Gift extends Cart {
    Gift() {
      super(1);
    }

    @Override
    int add(int price) {
      return super.add(price);
    }

    void wrap() {}
  }
}
