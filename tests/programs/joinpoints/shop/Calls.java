package shop;

final class Calls {
  static void run() {
    Cart cart = new Cart(2); // => making 2; made shop.Cart; madeAny shop.Cart
    Cart.Gift gift = new Cart.Gift(); // => madeAny shop.Cart$Gift
    cart.add(5); // => adding 5; added 20; tried 5
    gift.add(4); // => adding 4; added 25; tried 4
    gift.wrap(); // => wrapping shop.Cart$Gift
    Cart.open("Ann"); // => opening "Ann"
    cart.addAll(1, 2); // => addingAll [I
    cart.pay(gift); // => paying shop.Cart$Gift
    try {
      cart.add(0); // => adding 0; failed java.lang.ArithmeticException; tried 0
    } catch (ArithmeticException e) {
      cart = null;
    }
    try {
      cart.add(1);
    } catch (NullPointerException e) {
      cart = gift;
    }
    try {
      cart = new Cart(-1); // => making -1; failed java.lang.IllegalArgumentException
    } catch (IllegalArgumentException e) {
      cart.total = 1L << 40; // => setting 1099511627776; set shop.Cart$Gift
    }
    long total = gift.total; // => getting shop.Cart$Gift; got 1099511627776
    gift.total = total + 1; // => setting 1099511627777; set shop.Cart$Gift
    Cart.opened = 3; // => setting 3
    Cart.Gift.opened--; // => got 3; setting 2
  }
}
