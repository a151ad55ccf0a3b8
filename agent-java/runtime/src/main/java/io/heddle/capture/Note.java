package io.heddle.capture;

/** A variable that hangs from an object, and can outlive it. */
final class Note extends Attachment {
  private static final long WORD = Log.U.objectFieldOffset(Note.class, "word");

  /** For a note that only points to another. */
  final Note subject;

  private long word;

  Note(int key, Note subject) {
    super(key);
    this.subject = subject;
  }

  static Note find(Object object, int key) {
    return (Note) Attachment.find(object, ClassInfo.of(object.getClass()), key);
  }

  /** Null if the heap is used up. */
  static Note of(Object object, int key) {
    Note found = find(object, key);
    return found != null ? found : new Note(key, null).attachTo(object);
  }

  Note attachTo(Object object) {
    return (Note) attachTo(object, ClassInfo.of(object.getClass()));
  }

  void release(Strand strand, int site) {
    if (strand.hasNews()) {
      Variables.release(strand, this, WORD, 0, site);
    }
  }

  void acquire(Strand strand, int site) {
    Variables.acquire(strand, this, WORD, 0, site);
  }
}
