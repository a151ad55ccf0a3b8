package io.heddle.probe;

import static java.lang.invoke.MethodType.methodType;

import io.heddle.capture.Accesses;
import io.heddle.capture.Context;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.reflect.Modifier;
import jdk.internal.misc.Unsafe;

/**
 * Method handles that get or set a volatile field. The JVM generates their code, out of the
 * rewriter's reach, so the program is given a handle that has the probe folded in.
 */
public final class Handles {
  private Handles() {}

  /** Returns the handle to use in place of a field's getter or setter. */
  public static MethodHandle watched(MethodHandle accessor, int site) {
    Object token = Muting.mute();
    try {
      Unsafe unsafe = Unsafe.getUnsafe();
      long offset = unsafe.objectFieldOffset(Lookup.class, "IMPL_LOOKUP");
      Lookup trusted = (Lookup) unsafe.getReference(Lookup.class, offset);
      MethodHandleInfo field = trusted.revealDirect(accessor);
      return Modifier.isVolatile(field.getModifiers())
          ? disguise(trusted, withProbe(trusted, accessor, field, site), accessor)
          : accessor;
    } catch (Throwable e) {
      Context.losses++;
      return accessor;
    } finally {
      Muting.unmute(token);
    }
  }

  private static MethodHandle withProbe(
      Lookup trusted, MethodHandle accessor, MethodHandleInfo field, int site)
      throws ReflectiveOperationException {
    Class<?> value = accessor.type().returnType();
    boolean sets = value == void.class;
    MethodHandle probe =
        trusted.findStatic(
            Accesses.class,
            sets ? "releaseBlindly" : "acquireBlindly",
            methodType(void.class, Object.class, long.class, int.class));
    long offset = Unsafe.getUnsafe().objectFieldOffset(field.getDeclaringClass(), field.getName());
    probe = MethodHandles.insertArguments(probe, 1, offset, site);
    probe =
        Modifier.isStatic(field.getModifiers())
            ? probe.bindTo(field.getDeclaringClass())
            : probe.asType(methodType(void.class, accessor.type().parameterType(0)));
    if (sets) {
      return MethodHandles.foldArguments(accessor, probe);
    }
    MethodHandle result =
        MethodHandles.dropArguments(
            MethodHandles.identity(value), 1, accessor.type().parameterList());
    return MethodHandles.foldArguments(MethodHandles.foldArguments(result, 1, probe), accessor);
  }

  /** Lets {@code revealDirect} crack the wrapper, as the JDK does for its own. */
  private static MethodHandle disguise(Lookup trusted, MethodHandle wrapper, MethodHandle direct)
      throws Throwable {
    Class<?> member = Class.forName("java.lang.invoke.MemberName");
    MethodHandle get =
        trusted.findVirtual(MethodHandle.class, "internalMemberName", methodType(member));
    MethodHandle with =
        trusted.findVirtual(
            MethodHandle.class,
            "withInternalMemberName",
            methodType(MethodHandle.class, member, boolean.class));
    return (MethodHandle) with.invoke(wrapper, get.invoke(direct), false);
  }
}
