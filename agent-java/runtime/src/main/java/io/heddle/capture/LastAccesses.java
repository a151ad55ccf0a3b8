package io.heddle.capture;

/** The words of a built-in relation, for an object that has no fields for them. */
final class LastAccesses extends Attachment {
  long change;
  long use;
  int changeSite;
  int useSite;
  int origin;

  /** Whose id the built-in relations log for the object, once it has been frozen while fat. */
  Object standIn;

  private LastAccesses() {
    super(LAST_ACCESSES);
  }

  static LastAccesses find(Object object, ClassInfo type) {
    return (LastAccesses) find(object, type, LAST_ACCESSES);
  }

  /** Null if the heap is used up. */
  static Attachment of(Object object, ClassInfo type) {
    Attachment found = find(object, type);
    return found != null ? found : new LastAccesses().attachTo(object, type);
  }
}
