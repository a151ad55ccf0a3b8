import java.security.Signature;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

final class CryptoInit {
  private CryptoInit() {}

  static void passing() throws Exception {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(new byte[32], "HmacSHA256"));
    mac.doFinal();
    ((Mac) mac.clone()).doFinal();
  }

  static void failing() {
    Kit.refused(() -> Mac.getInstance("HmacSHA256").doFinal()); // violation
    Kit.refused(() -> Cipher.getInstance("AES").update(new byte[16])); // violation
    Kit.refused(() -> Signature.getInstance("SHA256withRSA").sign()); // violation
  }
}
