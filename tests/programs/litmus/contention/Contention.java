package contention;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.inTurn;
import static kit.Schedule.together;
import static kit.Schedule.use;

import kit.Body;
import kit.Kit;
import kit.Step;

/** Writes of one value that are in flight while the field is read. */
final class Contention {
  private Contention() {}

  static final class Cell {
    volatile int value;
  }

  static void cases() {
    ordered(
        "a finished write among racing ones",
        () -> {
          Cell cell = new Cell();
          Body writer =
              () -> {
                for (int i = 0; i < 20_000; i++) {
                  cell.value = 1;
                }
              };
          inTurn(
              () -> {
                a();
                cell.value = 1;
              },
              () ->
                  together(
                      writer,
                      writer,
                      () -> {
                        for (int i = 0; i < 20_000; i++) {
                          use(cell.value);
                        }
                        b();
                      }));
        });
    unordered(
        "racing writes acquire nothing",
        () -> {
          Cell cell = new Cell();
          Step<Body> writing =
              event -> {
                for (int i = 0; i < 20_000; i++) {
                  cell.value = 1;
                }
                event.run();
                cell.value = 1;
              };
          together(() -> writing.on(Kit::a), () -> writing.on(Kit::b));
        });
  }
}
