import java.security.MessageDigest;

final class SharedDigest {
  private SharedDigest() {}

  static void passing() throws Exception {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    Kit.locked(digest, () -> digest.update((byte) 1), () -> digest.digest());
    Kit.race(() -> digest.clone(), () -> digest.clone());
  }

  static void failing() throws Exception {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    Kit.race(() -> digest.update((byte) 1), () -> digest.digest()); // unordered
  }
}
