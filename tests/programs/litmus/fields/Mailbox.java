package fields;

import static kit.Kit.a;
import static kit.Kit.b;
import static kit.Kit.ordered;
import static kit.Kit.unordered;
import static kit.Schedule.check;
import static kit.Schedule.inTurn;
import static kit.Schedule.use;

import java.util.concurrent.Semaphore;
import kit.Body;
import kit.HandOff;

/** Plain fields, which order nothing unless the {@code fields} option names them. */
final class Mailbox {
  static int posted;
  int ready;
  Object letter;
  int unnamed;

  static void cases() {
    HandOff.of("named field", Mailbox::new)
        .release("write", x -> x.ready = 1)
        .acquire("read", x -> check(x.ready == 1))
        .releasesNothing("read", x -> use(x.ready))
        .acquiresNothing("write", x -> x.ready = 2)
        .neither("another field", x -> x.unnamed++);
    HandOff.of("named reference", Mailbox::new)
        .release("write", x -> x.letter = new Object())
        .acquire("read", x -> check(x.letter != null));
    ordered(
        "named static",
        () ->
            inTurn(
                () -> {
                  a();
                  posted++;
                },
                () -> {
                  use(posted);
                  b();
                }));
    unordered(
        "a read follows only the write whose value it has",
        () -> {
          Mailbox box = new Mailbox();
          inTurn(
              () -> {
                a();
                box.ready = 1;
              },
              () -> box.ready = 2,
              () -> {
                check(box.ready == 2);
                b();
              });
        });
    unordered(
        "conflict of two unordered writes of one value",
        () -> {
          Mailbox box = new Mailbox();
          Body writer =
              () -> {
                a();
                box.ready = 1;
              };
          inTurn(
              writer,
              writer,
              () -> {
                check(box.ready == 1);
                b();
              });
        });
    unordered(
        "conflict that a third write does not clear",
        () -> {
          Mailbox box = new Mailbox();
          // Writes are told apart by the events before them. The reader follows these two anyway.
          Semaphore written = new Semaphore(0);
          Body early =
              () -> {
                a();
                box.ready = 1;
                written.release();
              };
          inTurn(
              early,
              early,
              () -> {
                a();
                box.ready = 1;
              },
              () -> {
                written.acquire(2);
                check(box.ready == 1);
                b();
              });
        });
  }
}
