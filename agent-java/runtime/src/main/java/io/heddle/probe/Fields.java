package io.heddle.probe;

import io.heddle.capture.Accesses;
import io.heddle.capture.Offsets;
import jdk.internal.vm.annotation.ForceInline;

/**
 * The probes of field instructions. A field is given by the class and the name in the instruction,
 * and by an index under which its offset is kept. A static field's target is that class.
 */
public final class Fields {
  private Fields() {}

  private static final int OPERATION = Accesses.STORE | Accesses.RELEASES;

  /** Returns false if the read must be repeated. */
  @ForceInline
  public static boolean read(
      Object target, Class<?> owner, String name, int index, int type, long value, int site) {
    long field = Offsets.resolve(owner, name, index);
    Object base = Offsets.base(field, target);
    return Accesses.read(base, Offsets.offset(field), Offsets.word(field), type, value, site);
  }

  @ForceInline
  public static boolean readReference(
      Object target, Class<?> owner, String name, int index, Object value, int site) {
    long field = Offsets.resolve(owner, name, index);
    Object base = Offsets.base(field, target);
    return Accesses.readReference(base, Offsets.offset(field), Offsets.word(field), value, site);
  }

  /** Returns the token for the probes below. */
  @ForceInline
  public static Object begin(
      Object target, Class<?> owner, String name, int index, int type, Object peeked, int site) {
    long field = Offsets.resolve(owner, name, index);
    Object base = Offsets.base(field, target);
    long offset = Offsets.offset(field);
    return Accesses.begin(base, offset, Offsets.word(field), type, peeked, OPERATION, site);
  }

  @ForceInline
  public static Object peek(Object target, Class<?> owner, String name, int index) {
    long field = Offsets.resolve(owner, name, index);
    return Accesses.peek(Offsets.base(field, target), Offsets.offset(field));
  }

  @ForceInline
  public static void end(Object token, Object target, int index, int type, long value, int site) {
    long field = Offsets.known(index);
    Object base = Offsets.base(field, target);
    Accesses.end(
        token,
        base,
        Offsets.offset(field),
        Offsets.word(field),
        type,
        OPERATION,
        0,
        value,
        0,
        site);
  }

  @ForceInline
  public static void endReference(
      Object token, Object target, int index, Object peeked, Object value, int site) {
    long field = Offsets.known(index);
    Object base = Offsets.base(field, target);
    Accesses.endReference(
        token,
        base,
        Offsets.offset(field),
        Offsets.word(field),
        peeked,
        OPERATION,
        true,
        null,
        value,
        null,
        site);
  }
}
