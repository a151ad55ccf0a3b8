package io.heddle.capture;

import jdk.internal.misc.Unsafe;

/** Where a {@code VarHandle} of a field or of array elements points, read from its own fields. */
public final class Variable {
  private static final Unsafe U = Unsafe.getUnsafe();
  private static final Variable UNKNOWN = new Variable(null, 0, 0);

  /** The class of a static field, held weakly because it often holds the handle. */
  private final Shadow owner;

  private final long offset;
  private final int shift;

  private Variable(Shadow owner, long offset, int shift) {
    this.owner = owner;
    this.offset = offset;
    this.shift = shift;
  }

  /** Null for a view of bytes, or an adapted handle. */
  public static Variable of(Object handle) {
    Shadow shadow = Shadows.of(handle);
    if (shadow.extra instanceof Variable known) {
      return known == UNKNOWN ? null : known;
    }
    Variable variable = read(handle);
    if (shadow.refersTo(handle)) {
      shadow.extra = variable;
    }
    return variable == UNKNOWN ? null : variable;
  }

  public static long elementOffset(int index) {
    return ShadowTable.elementOffset(index);
  }

  public Object base(Object holder) {
    return owner != null ? owner.get() : holder;
  }

  public long offset(int index) {
    return offset + ((long) index << shift);
  }

  private static Variable read(Object handle) {
    String name = handle.getClass().getName();
    if (name.endsWith(".LazyInitializingVarHandle")) {
      return read(U.getReference(handle, field(handle, "target")));
    }
    if (name.endsWith("$Array")) {
      int first = U.getInt(handle, field(handle, "abase"));
      return new Variable(null, first, U.getInt(handle, field(handle, "ashift")));
    }
    if (!name.contains("$Field")) {
      return UNKNOWN;
    }
    Shadow owner =
        name.contains("Static")
            ? Shadows.ofOwn(U.getReference(handle, field(handle, "base")))
            : null;
    return new Variable(owner, U.getLong(handle, field(handle, "fieldOffset")), 0);
  }

  private static long field(Object handle, String name) {
    return U.objectFieldOffset(Offsets.declarer(handle.getClass(), name), name);
  }
}
