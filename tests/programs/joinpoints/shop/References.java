package shop;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;

/** The event of a method reference is where the reference is written. */
final class References {
  interface Opener extends Function<String, Cart>, Serializable {}

  static void run() throws Exception {
    Cart cart = new Cart(); // => made shop.Cart; madeAny shop.Cart
    IntUnaryOperator bound = cart::add; // => adding 1; added 100; tried 1
    BiFunction<Cart, Integer, Integer> unbound = Cart::add; // => adding 2; added 50; tried 2
    Function<String, Cart> open = Cart::open; // => opening "Bob"; opening "Cy"
    IntFunction<Cart> make = Cart::new; // => making 7; made shop.Cart; madeAny shop.Cart
    BiConsumer<Cart, Integer> spread = Cart::addAll; // => addingAll [I
    IntUnaryOperator bad = cart::add; // => adding 0; failed java.lang.ArithmeticException; tried 0
    IntUnaryOperator hidden = new References()::secret; // => secret 8
    IntUnaryOperator lambda = price -> cart.add(price); // => adding 10; added 10; tried 10
    Opener serializable = Cart::open; // => opening "Di"
    bound.applyAsInt(1);
    unbound.apply(cart, 2);
    open.apply("Bob");
    open.apply("Cy");
    make.apply(7);
    spread.accept(cart, 3);
    hidden.applyAsInt(8);
    lambda.applyAsInt(10);
    serializable.apply("Di");
    Copied.run();
    try {
      bad.applyAsInt(0);
    } catch (ArithmeticException e) {
      return;
    }
  }

  private int secret(int value) {
    return value;
  }

  static final class Copied {
    static void run() throws Exception {
      copy(Cart::open).apply("Ed"); // => opening "Ed"
    }
  }

  static Opener copy(Opener opener) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(opener);
    }
    return (Opener)
        new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
  }
}
