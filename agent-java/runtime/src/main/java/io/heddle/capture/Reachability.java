package io.heddle.capture;

/** The edges from a reachability fence to whoever finds a reference to its object cleared. */
public final class Reachability {
  private Reachability() {}

  /** Telling an object's fences from all others takes two shadows, so only this many get that. */
  private static final int MOST_TIED = 1 << 14;

  /** Every fence, for the references that are not tied to their referent. */
  private static final Note ALL = new Note(Attachment.FENCES, null);

  /** Threads race for it, which only makes it rough. */
  private static int tied;

  public static void tie(Object referent, Object reference) {
    if (tied >= MOST_TIED) {
      return;
    }
    tied++;
    Note fences =
        ClassInfo.of(referent.getClass()).wasFencedUntied
            ? Note.find(referent, Attachment.FENCES)
            : Note.of(referent, Attachment.FENCES);
    if (fences != null) {
      new Note(Attachment.REFERENT, fences).attachTo(reference);
    }
  }

  public static void fence(Strand strand, Object referent, int site) {
    Note fences = Note.find(referent, Attachment.FENCES);
    ClassInfo type = ClassInfo.of(referent.getClass());
    if (fences != null) {
      fences.release(strand, site);
    } else if (!type.wasFencedUntied) {
      type.wasFencedUntied = true;
    }
    ALL.release(strand, site);
  }

  /** With no reference, follows every fence. */
  public static void cleared(Strand strand, Object reference, int site) {
    Note tie = reference == null ? null : Note.find(reference, Attachment.REFERENT);
    (tie == null ? ALL : tie.subject).acquire(strand, site);
  }
}
