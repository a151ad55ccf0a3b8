import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

final class SharedCipher {
  private SharedCipher() {}

  static void passing() throws Exception {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(new byte[32], "HmacSHA256"));
    Kit.locked(mac, () -> mac.update((byte) 1), () -> mac.doFinal());
  }

  static void failing() throws Exception {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(new byte[32], "HmacSHA256"));
    Kit.race(() -> mac.update((byte) 1), () -> mac.doFinal()); // unordered
  }
}
