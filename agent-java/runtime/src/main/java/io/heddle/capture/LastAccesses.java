package io.heddle.capture;

/** The fields of {@link Sharing}, for an object that has none. */
final class LastAccesses extends Attachment {
  long change;
  long use;
  int changeSite;
  int useSite;

  LastAccesses() {
    super(LAST_ACCESSES);
  }
}
