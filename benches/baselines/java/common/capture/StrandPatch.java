package io.heddle.capture;

/** A thread gathers operands by itself, for the one trace. */
final class StrandPatch {
  private Operands traceOperands;

  public Operands operands() {
    if (traceOperands == null) {
      traceOperands = new Operands(Trace.STRAND);
    }
    return traceOperands;
  }
}
