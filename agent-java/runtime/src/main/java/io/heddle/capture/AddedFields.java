package io.heddle.capture;

import java.lang.ref.WeakReference;
import java.lang.reflect.Modifier;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;

/** Where the instances of a class have their added fields. It does not keep the class alive. */
public final class AddedFields extends WeakReference<Class<?>> {
  private static final Unsafe U = Unsafe.getUnsafe();

  private static final int SYNTHETIC = 0x1000;
  private static final int MODIFIERS = Modifier.PRIVATE | Modifier.TRANSIENT | SYNTHETIC;

  /** Threads race to fill it, and what one of them loses is only worked out again. */
  private static final Link[] BUCKETS = new Link[1 << 9];

  private static final class Link {
    final AddedFields fields;
    final Link next;

    Link(AddedFields fields, Link next) {
      this.fields = fields;
      this.next = next;
    }
  }

  public final boolean overridesClone;

  /** Each is an offset, and below it a byte with the first letter of the field's descriptor. */
  private final long[] slots;

  private AddedFields(Class<?> type) {
    super(type);
    AddedFields parent = type.getSuperclass() == null ? null : of(type.getSuperclass());
    overridesClone = parent != null && (parent.overridesClone || Native.declaresClone(type));
    long[] all = parent == null ? new long[0] : parent.slots;
    String own = Native.addedFields(type, false);
    for (int start = 0, end; (end = own.indexOf(';', start)) >= 0; start = end + 1) {
      long[] more = new long[all.length + 1];
      System.arraycopy(all, 0, more, 1, all.length);
      more[0] = U.objectFieldOffset(type, own.substring(start + 1, end)) << 8 | own.charAt(start);
      all = more;
    }
    slots = all;
  }

  public static AddedFields of(Class<?> type) {
    int bucket = System.identityHashCode(type) & (BUCKETS.length - 1);
    for (Link link = BUCKETS[bucket]; link != null; link = link.next) {
      if (link.fields.refersTo(type)) {
        return link.fields;
      }
    }
    return add(type, bucket);
  }

  /** Makes {@code MethodHandles.Lookup} fail on an added field as it does on an absent one. */
  public static void hide(Class<?> owner, String name, int modifiers) throws NoSuchFieldException {
    if ((modifiers & MODIFIERS) == MODIFIERS && name.startsWith("heddle$")) {
      throw new NoSuchFieldException("no such field: " + owner.getName() + "." + name);
    }
  }

  public void clear(Object instance) {
    for (long slot : slots) {
      switch ((char) (slot & 0xFF)) {
        case 'J' -> U.putLong(instance, slot >>> 8, 0);
        case 'I' -> U.putInt(instance, slot >>> 8, 0);
        default -> U.putReference(instance, slot >>> 8, null);
      }
    }
  }

  @DontInline
  private static AddedFields add(Class<?> type, int bucket) {
    Link first = new Link(new AddedFields(type), null);
    Link live = first;
    for (Link link = BUCKETS[bucket]; link != null; link = link.next) {
      if (!link.fields.refersTo(null)) {
        live = new Link(link.fields, live);
      }
    }
    BUCKETS[bucket] = live;
    return first.fields;
  }
}
