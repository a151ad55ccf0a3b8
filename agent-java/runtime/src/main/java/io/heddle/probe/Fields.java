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

  /** Returns false if the read must be repeated. */
  @ForceInline
  public static boolean read(
      Object target, Class<?> owner, String name, int index, int type, long value, int site) {
    long field = Offsets.resolve(owner, name, index);
    return Accesses.read(Offsets.base(field, target), Offsets.offset(field), type, value, site);
  }

  @ForceInline
  public static boolean readReference(
      Object target, Class<?> owner, String name, int index, Object value, int site) {
    long field = Offsets.resolve(owner, name, index);
    return Accesses.readReference(Offsets.base(field, target), Offsets.offset(field), value, site);
  }

  /** Returns the token for the probes below. */
  @ForceInline
  public static Object begin(
      Object target, Class<?> owner, String name, int index, int type, Object peeked) {
    long field = Offsets.resolve(owner, name, index);
    return Accesses.begin(Offsets.base(field, target), Offsets.offset(field), type, peeked);
  }

  @ForceInline
  public static Object peek(Object target, Class<?> owner, String name, int index) {
    long field = Offsets.resolve(owner, name, index);
    return Accesses.peek(Offsets.base(field, target), Offsets.offset(field));
  }

  @ForceInline
  public static void end(Object token, Object target, int type, long value, int site) {
    Accesses.end(token, target, 0, type, Accesses.STORE | Accesses.RELEASES, 0, value, 0, site);
  }

  @ForceInline
  public static void endReference(
      Object token, Object target, Object peeked, Object value, int site) {
    int operation = Accesses.STORE | Accesses.RELEASES;
    Accesses.endReference(token, target, 0, peeked, operation, true, null, value, null, site);
  }
}
