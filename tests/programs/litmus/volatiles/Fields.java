package volatiles;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;
import static kit.Schedule.together;
import static kit.Schedule.until;
import static kit.Schedule.use;

import kit.Gate;
import kit.HandOff;
import kit.Step;

/** Volatile fields in bytecode. */
final class Fields {
  private Fields() {}

  static class Cell {
    static volatile int shared;
    static volatile long sharedLong;
    static volatile Object sharedObject;
    volatile boolean z;
    volatile byte y;
    volatile char c;
    volatile short s;
    volatile int i;
    volatile long j;
    volatile float f;
    volatile double d;
    volatile Object o;
    volatile int[] array = new int[1];
    int plain;
  }

  static final class Derived extends Cell {}

  static final class Shadowing extends Cell {
    volatile int i;
  }

  static final class Copyable implements Cloneable {
    volatile int value;

    Copyable copy() throws CloneNotSupportedException {
      return (Copyable) clone();
    }
  }

  static final class Constructed {
    volatile int value;

    Constructed(Constructed[] out) {
      out[0] = this;
      a();
      value = 1;
    }
  }

  static final class NotLoaded {
    static volatile int value;
  }

  static class NotLoadedBase {
    volatile int value;
  }

  static final class NotLoadedDerived extends NotLoadedBase {}

  /** Rewritten before the classes that declare the fields are loaded. */
  static final class EarlyUser {
    static void staticField() throws InterruptedException {
      inTurn(
          () -> {
            a();
            NotLoaded.value = 1;
          },
          () -> {
            use(NotLoaded.value);
            b();
          });
    }

    static void inheritedField() throws InterruptedException {
      NotLoadedDerived cell = new NotLoadedDerived();
      inTurn(
          () -> {
            a();
            cell.value = 1;
          },
          () -> {
            use(cell.value);
            b();
          });
    }
  }

  static void cases() {
    field("boolean", x -> x.z = true, x -> use(x.z));
    field("byte", x -> x.y = -1, x -> use(x.y));
    field("char", x -> x.c = 'c', x -> use(x.c));
    field("short", x -> x.s = -1, x -> use(x.s));
    field("long", x -> x.j = Long.MIN_VALUE, x -> use(x.j));
    field("float", x -> x.f = Float.NaN, x -> use(x.f));
    field("double", x -> x.d = -0.0, x -> use(x.d));
    field("reference", x -> x.o = new Object(), x -> use(x.o));
    field("null", x -> x.o = null, x -> use(x.o));
    HandOff.of("volatile int", Cell::new)
        .release("write", x -> x.i = 1)
        .acquire("read", x -> use(x.i))
        .both("increment", x -> x.i++)
        .release("write of the old value", x -> x.i = 0)
        .releasesNothing("read", x -> use(x.i))
        .acquiresNothing("write", x -> x.i = 2)
        .neither("another field", x -> x.j++)
        .neither("a plain field", x -> x.plain++);
    HandOff.of("inherited volatile", Derived::new)
        .release("write as the subclass", x -> x.i = 1)
        .acquire("read as the superclass", x -> use(((Cell) x).i))
        .release("write as the superclass", x -> ((Cell) x).i = 1)
        .acquire("read as the subclass", x -> use(x.i));
    HandOff.of("shadowing volatile", Shadowing::new)
        .release("write", x -> x.i = 1)
        .acquire("read", x -> use(x.i))
        .neither("the shadowed field", x -> ((Cell) x).i++);
    HandOff.ofShared("static volatile", Object::new)
        .release("write", x -> Cell.shared = 1)
        .acquire("read", x -> use(Cell.shared))
        .both("through a subclass", x -> Derived.shared++)
        .neither("another static", x -> Cell.sharedLong++);
    ordered(
        "static volatile long",
        () ->
            inTurn(
                () -> {
                  a();
                  Cell.sharedLong = 1;
                },
                () -> {
                  use(Cell.sharedLong);
                  b();
                }));
    ordered(
        "static volatile reference",
        () ->
            inTurn(
                () -> {
                  a();
                  Cell.sharedObject = "set";
                },
                () -> {
                  use(Cell.sharedObject);
                  b();
                }));
    ordered("a static of a class that was not loaded", () -> EarlyUser.staticField());
    ordered("a field inherited from a class that was not loaded", () -> EarlyUser.inheritedField());
    ordered(
        "a write in a constructor",
        () -> {
          Constructed[] out = new Constructed[1];
          inTurn(
              () -> new Constructed(out),
              () -> {
                use(out[0].value);
                b();
              });
        });
    ordered(
        "a spinning reader",
        () -> {
          Cell cell = new Cell();
          together(
              () -> {
                until(() -> cell.z);
                b();
              },
              () -> {
                a();
                cell.z = true;
              });
        });
    ordered(
        "an overwritten write",
        () -> {
          Cell cell = new Cell();
          inTurn(
              () -> {
                a();
                cell.i = 1;
              },
              () -> cell.i = 2,
              () -> {
                use(cell.i);
                b();
              });
        });
    ordered(
        "two writers of one value",
        () -> {
          Cell cell = new Cell();
          inTurn(
              () -> {
                a();
                cell.i = 1;
              },
              () -> {
                a();
                cell.i = 1;
              },
              () -> {
                use(cell.i);
                b();
              });
        });
    ordered(
        "one writer writes one value twice",
        () -> {
          Cell cell = new Cell();
          inTurn(
              () -> {
                cell.i = 1;
                a();
                cell.i = 1;
              },
              () -> {
                use(cell.i);
                b();
              });
        });
    ordered(
        "ping-pong",
        () -> {
          Cell cell = new Cell();
          together(
              () -> {
                for (int round = 0; round < 50; round++) {
                  until(() -> !cell.z);
                  a();
                  cell.z = true;
                }
              },
              () -> {
                for (int round = 0; round < 50; round++) {
                  until(() -> cell.z);
                  b();
                  cell.z = false;
                }
              });
        });
    unordered(
        "a read between two writes of one value",
        () -> {
          Cell cell = new Cell();
          Gate written = new Gate();
          Gate read = new Gate();
          Gate rewritten = new Gate();
          together(
              () -> {
                cell.i = 1;
                a();
                written.open();
                read.pass();
                cell.i = 1;
                rewritten.open();
              },
              () -> {
                written.pass();
                use(cell.i);
                read.open();
                rewritten.pass();
                b();
              });
        });
    unordered(
        "an element of a volatile array",
        () -> {
          Cell cell = new Cell();
          inTurn(
              () -> {
                a();
                cell.array[0] = 1;
              },
              () -> {
                use(cell.array[0]);
                b();
              });
        });
    unordered(
        "a clone has its own fields",
        () -> {
          Copyable cell = new Copyable();
          cell.value = 1;
          Copyable copy = cell.copy();
          inTurn(
              () -> {
                a();
                cell.value = 1;
              },
              () -> {
                use(copy.value);
                b();
              });
        });
  }

  private static void field(String type, Step<Cell> write, Step<Cell> read) {
    HandOff.of("volatile " + type, Cell::new).release("write", write).acquire("read", read);
  }
}
