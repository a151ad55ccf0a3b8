package io.heddle.capture;

import java.io.FileDescriptor;
import java.net.InetSocketAddress;

/** The probes of sockets and pipes: a write precedes the read that receives it. */
public final class Sockets {
  private Sockets() {}

  private static final long NUMBER = Log.U.objectFieldOffset(FileDescriptor.class, "fd");

  /** What the JDK's native reads return at the end of a stream. */
  private static final int END_OF_STREAM = -1;

  /** The end of a connection to another process. */
  private static final End FOREIGN = new End(null, null);

  private static final class End {
    final Flow in;
    final Flow out;

    End(Flow in, Flow out) {
      this.in = in;
      this.out = out;
    }
  }

  /** Before a write, or the closing that the other end will read as the end of the stream. */
  public static void writing(Object descriptor, int site) {
    try {
      Flow out = end(descriptor).out;
      Strand strand = out == null ? null : Strand.active();
      if (strand != null) {
        out.writing(strand, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  public static void wrote(Object descriptor, long count) {
    try {
      Flow out = count > 0 ? end(descriptor).out : null;
      if (out != null) {
        out.wrote(count);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  public static void read(Object descriptor, long count, int site) {
    try {
      End end = count > 0 || count == END_OF_STREAM ? end(descriptor) : FOREIGN;
      if (end == FOREIGN) {
        return;
      }
      if (end.in.hasBothEnds()) {
        end.in.read(Strand.active(), Math.max(count, 0), count < 0, site);
      } else {
        // A writer in this JVM would have joined first.
        Shadows.of(descriptor).extra = FOREIGN;
        end.in.abandon();
        end.out.abandon();
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  /**
   * Datagrams may be lost or overtake each other, so each follows all that were sent to its port.
   */
  public static void sending(Object address, int site) {
    try {
      Strand strand = address == null ? null : Strand.active();
      if (strand != null) {
        Flow.join(keyOf(address), Flow.WRITER).writing(strand, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  public static void received(Object address, int site) {
    try {
      if (address != null) {
        Flow.join(keyOf(address), Flow.READER).read(Strand.active(), 0, true, site);
      }
    } catch (Throwable e) {
      Context.losses++;
    }
  }

  private static long keyOf(Object address) {
    return ((InetSocketAddress) address).getPort() << 1 | Flow.SHARED;
  }

  private static End end(Object descriptor) {
    if (descriptor == null) {
      return FOREIGN;
    }
    Shadow shadow = Shadows.of(descriptor);
    return shadow.extra instanceof End end ? end : connect(descriptor, shadow);
  }

  private static End connect(Object descriptor, Shadow shadow) {
    synchronized (shadow) {
      if (shadow.extra instanceof End end) {
        return end;
      }
      long[] keys =
          shadow == Shadow.UNTRACKED ? null : Native.flowsOf(Log.U.getInt(descriptor, NUMBER));
      if (keys == null) {
        return FOREIGN;
      }
      End end =
          keys[0] == 0
              ? FOREIGN
              : new End(Flow.join(keys[0], Flow.READER), Flow.join(keys[1], Flow.WRITER));
      shadow.extra = end;
      return end;
    }
  }
}
