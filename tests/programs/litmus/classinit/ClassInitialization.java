package classinit;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.orderedOnce;
import static kit.Kit.unorderedOnce;
import static kit.Schedule.inTurn;
import static kit.Schedule.together;
import static kit.Schedule.use;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import kit.Body;
import kit.Gate;

/**
 * From the end of a static initializer to each kind of use. A class is initialized once, so each
 * case has its own.
 */
final class ClassInitialization {
  private ClassInitialization() {}

  static final class ByMethod {
    static {
      a();
    }

    static void touch() {}
  }

  static final class ByRead {
    static int value;

    static {
      a();
    }
  }

  static final class ByWrite {
    static int value;

    static {
      a();
    }
  }

  static final class Holder {
    static final Object INSTANCE = marked();
  }

  static final class ByNew {
    static {
      a();
    }
  }

  static final class ByMethodReference {
    static {
      a();
    }

    static void touch() {}
  }

  static final class ByConstructorReference {
    static {
      a();
    }
  }

  static final class ByForName {
    static {
      a();
    }
  }

  static final class ByReflectedMethod {
    static {
      a();
    }

    static void touch() {}
  }

  static final class ByReflectedField {
    static int value;

    static {
      a();
    }
  }

  static final class ByReflectedConstructor {
    static {
      a();
    }
  }

  static final class ByMethodHandle {
    static {
      a();
    }

    static void touch() {}
  }

  static final class ByEnsureInitialized {
    static {
      a();
    }
  }

  static class Base {
    static {
      a();
    }

    static void touch() {}
  }

  static final class Derived extends Base {}

  static class SharedBase {
    static {
      a();
    }
  }

  static final class Left extends SharedBase {}

  static final class Right extends SharedBase {
    static void touch() {}
  }

  static class Declaring {
    static int value;

    static {
      a();
    }
  }

  static final class Inheriting extends Declaring {}

  interface WithField {
    Object VALUE = marked();
  }

  interface WithDefault {
    Object VALUE = marked();

    default void method() {}
  }

  static final class Implementing implements WithDefault {}

  enum Color {
    RED;

    static {
      a();
    }
  }

  static final class Outer {
    static {
      Inner.touch();
    }

    static void touch() {}
  }

  static final class Inner {
    static {
      a();
    }

    static void touch() {}
  }

  static final class Quiet {
    static Object value = new Object();
  }

  static final class Slow {
    static {
      Contest.ENTERED.open();
      Contest.FINISH.pass();
      a();
    }

    static void touch() {}
  }

  static final class Contest {
    static final Gate ENTERED = new Gate();
    static final Gate FINISH = new Gate();
  }

  static final class Early {
    static Object value = new Object();
  }

  static final class Used {
    static Object value = new Object();
  }

  static final class Late {
    static {
      a();
    }

    static void touch() {}
  }

  static final class Marked {
    static {
      a();
    }

    static void touch() {}
  }

  static final class Unrelated {
    static Object value = new Object();
  }

  static final class WithConstant {
    static final int CONSTANT = 1;

    static {
      a();
    }

    static void touch() {}
  }

  static final class Named {
    static {
      a();
    }

    static void touch() {}
  }

  static class Parent {
    static Object value = new Object();
  }

  static final class Child extends Parent {
    static {
      a();
    }

    static void touch() {}
  }

  interface WithoutDefault {
    Object VALUE = marked();
  }

  static final class Plain implements WithoutDefault {}

  static void cases() {
    twice("static method", () -> ByMethod.touch());
    twice("static read", () -> use(ByRead.value));
    twice("static write", () -> ByWrite.value = 1);
    twice("holder idiom", () -> use(Holder.INSTANCE));
    twice("new", () -> new ByNew());
    twice("method reference", ByMethodReference::touch);
    twice("constructor reference", ByConstructorReference::new);
    twice("Class.forName", () -> Class.forName(ByForName.class.getName()));
    twice("Method.invoke", () -> ByReflectedMethod.class.getDeclaredMethod("touch").invoke(null));
    twice("Field.get", () -> ByReflectedField.class.getDeclaredField("value").get(null));
    twice(
        "Constructor.newInstance",
        () -> ByReflectedConstructor.class.getDeclaredConstructor().newInstance());
    twice(
        "method handle",
        () ->
            MethodHandles.lookup()
                .findStatic(ByMethodHandle.class, "touch", MethodType.methodType(void.class))
                .invoke());
    twice(
        "ensureInitialized",
        () -> MethodHandles.lookup().ensureInitialized(ByEnsureInitialized.class));
    twice("interface field", () -> use(WithField.VALUE));
    twice("enum constant", () -> use(Color.RED));
    twice("inherited static field", () -> use(Inheriting.value));
    orderedOnce(
        "a subclass follows its superclass",
        () ->
            inTurn(
                () -> Base.touch(),
                () -> {
                  use(new Derived());
                  b();
                }));
    orderedOnce(
        "a sibling initialized the superclass",
        () ->
            inTurn(
                () -> new Left(),
                () -> {
                  Right.touch();
                  b();
                }));
    orderedOnce(
        "a class follows an interface with a default method",
        () ->
            inTurn(
                () -> use(WithDefault.VALUE),
                () -> {
                  use(new Implementing());
                  b();
                }));
    orderedOnce(
        "one initializer runs another",
        () ->
            inTurn(
                () -> Inner.touch(),
                () -> Outer.touch(),
                () -> {
                  Outer.touch();
                  b();
                }));
    orderedOnce(
        "what preceded the initializer",
        () ->
            inTurn(
                () -> {
                  a();
                  use(Quiet.value);
                },
                () -> {
                  use(Quiet.value);
                  b();
                }));
    orderedOnce(
        "a use while the initializer runs",
        () -> {
          Gate entered = Contest.ENTERED;
          together(
              () -> Slow.touch(),
              () -> {
                entered.pass();
                Slow.touch();
                b();
              },
              () -> {
                entered.pass();
                Thread.sleep(20);
                Contest.FINISH.open();
              });
        });
    unorderedOnce(
        "an event after the initializer",
        () ->
            inTurn(
                () -> {
                  use(Early.value);
                  a();
                },
                () -> {
                  use(Early.value);
                  b();
                }));
    unorderedOnce(
        "an event before the use",
        () ->
            inTurn(
                () -> Late.touch(),
                () -> {
                  b();
                  Late.touch();
                }));
    unorderedOnce(
        "a later use releases nothing",
        () ->
            inTurn(
                () -> use(Used.value),
                () -> {
                  a();
                  use(Used.value);
                },
                () -> {
                  use(Used.value);
                  b();
                }));
    unorderedOnce(
        "another class",
        () ->
            inTurn(
                () -> Marked.touch(),
                () -> {
                  use(Unrelated.value);
                  b();
                }));
    unorderedOnce(
        "a constant is no use",
        () ->
            inTurn(
                () -> WithConstant.touch(),
                () -> {
                  use(WithConstant.CONSTANT);
                  b();
                }));
    unorderedOnce(
        "a literal, an array and instanceof are no use",
        () ->
            inTurn(
                () -> Named.touch(),
                () -> {
                  use(Named.class);
                  use(new Named[1]);
                  use(new Object() instanceof Named);
                  Class.forName(Named.class.getName(), false, Named.class.getClassLoader());
                  b();
                }));
    unorderedOnce(
        "a superclass does not follow its subclass",
        () ->
            inTurn(
                () -> use(Parent.value),
                () -> Child.touch(),
                () -> {
                  use(Child.value);
                  b();
                }));
    unorderedOnce(
        "a class does not follow an interface without a default method",
        () ->
            inTurn(
                () -> use(WithoutDefault.VALUE),
                () -> {
                  use(new Plain());
                  b();
                }));
  }

  /** Both threads pass through one site, which the first has linked already. */
  private static void twice(String name, Body use) {
    orderedOnce(
        name + ": follows the initializer",
        () ->
            inTurn(
                use,
                () -> {
                  use.run();
                  b();
                }));
  }

  private static Object marked() {
    a();
    return new Object();
  }
}
