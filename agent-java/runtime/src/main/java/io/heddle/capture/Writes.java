package io.heddle.capture;

import jdk.internal.vm.annotation.ForceInline;

/** The records of a volatile write whose window {@link FatAccesses} has closed. */
final class Writes {
  private Writes() {}

  /** Whether no other step touched the window, so that values have nothing to decide. */
  @ForceInline
  static boolean isAlone(Strand strand, int site) {
    long begin = strand.windowState;
    return (int) begin == 0
        && strand.windowEnd == begin + Cell.TICKET + 1
        && !Accesses.isPlain(site);
  }

  static void logAlone(Strand strand, Cell cell, int operation, int site) {
    boolean acquires = (operation & Accesses.ACQUIRES) != 0;
    boolean releases = (operation & Accesses.RELEASES) != 0;
    int ticket = (int) (strand.windowState >>> 32);
    int tag =
        acquires
            ? releases ? Layout.ACQUIRE_RELEASE : Layout.ACQUIRE
            : releases ? Layout.RELEASE : Layout.PASS;
    strand.put(0, Log.head(tag, site, cell.id()));
    strand.put(1, Cell.tickets(ticket, 2));
    strand.publish(2);
    strand.expire();
    if (acquires) {
      strand.acquired(cell, Cell.versionOf(ticket), ticket + 2);
    } else if (releases) {
      strand.released(cell, ticket, ticket + 2);
    }
  }

  /** A failed comparison releases nothing, but follows the writes that had finished before it. */
  static void logFailure(Strand strand, Cell cell, int operation, int site) {
    int tag = (operation & Accesses.ACQUIRES) != 0 ? Layout.ACQUIRE : Layout.PASS;
    strand.put(0, Log.head(tag, site, cell.id()));
    strand.put(1, Cell.tickets((int) (strand.windowState >>> 32), 1));
    strand.put(2, Log.head(Layout.PASS, site, cell.id()));
    strand.put(3, Cell.tickets((int) (strand.windowEnd >>> 32), 1));
    strand.publish(4);
    strand.expire();
    strand.news++;
  }

  static void logWindow(
      Strand strand, Cell cell, int operation, long before, long old, long value, int site) {
    int at = 2;
    int tag;
    strand.put(at++, before);
    if ((operation & Accesses.OPERATION) == Accesses.STORE) {
      tag = Accesses.isPlain(site) ? Layout.FIELD_WRITE_BEGIN : Layout.WRITE_BEGIN;
      strand.put(at++, value);
    } else {
      tag = Layout.UPDATE_BEGIN;
      strand.put(at++, old);
      strand.put(at++, value);
      strand.put(
          at++,
          ((operation & Accesses.ACQUIRES) != 0 ? Layout.ACQUIRES : 0)
              | ((operation & Accesses.RELEASES) != 0 ? Layout.RELEASES : 0));
      strand.news++;
    }
    strand.put(0, Log.head(tag, site, cell.id()));
    strand.put(1, Cell.tickets((int) (strand.windowState >>> 32), 1));
    strand.put(at++, Log.head(Layout.WRITE_END, site, cell.id()));
    strand.put(at++, Cell.tickets((int) (strand.windowEnd >>> 32), 1));
    strand.publish(at);
    strand.expire();
  }

  static long newValue(int kind, long old, long first, long second) {
    return switch (kind) {
      case Accesses.STORE, Accesses.GET_AND_SET -> first;
      case Accesses.GET_AND_ADD -> old + first;
      case Accesses.GET_AND_OR -> old | first;
      case Accesses.GET_AND_AND -> old & first;
      case Accesses.GET_AND_XOR -> old ^ first;
      default -> second;
    };
  }

  static long narrow(long value, int type) {
    return switch (type) {
      case 'Z', 'B' -> (byte) value;
      case 'S' -> (short) value;
      case 'C' -> (char) value;
      case 'I', 'F' -> (int) value;
      default -> value;
    };
  }
}
