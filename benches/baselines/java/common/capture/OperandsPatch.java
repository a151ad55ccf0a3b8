package io.heddle.capture;

/** An event of any shape goes to the one trace. */
final class OperandsPatch {
  public void commit() {
    synchronized (Trace.STRAND) {
      originalCommit();
    }
  }

  native void originalCommit();
}
