/**
 * What rewritten code calls. The build moves these classes into {@code java.lang}.
 *
 * <p>Probes are marked {@code DontInline}: a call costs a nanosecond or two, whereas a copy at
 * every site keeps the JIT compiler busy for minutes, while the program runs slow code.
 */
package io.heddle.probe;
