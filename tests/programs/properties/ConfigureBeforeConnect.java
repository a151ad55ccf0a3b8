import java.net.URLConnection;
import java.nio.file.Path;

final class ConfigureBeforeConnect {
  private ConfigureBeforeConnect() {}

  static void passing() throws Exception {
    URLConnection connection = workingFolder();
    connection.setUseCaches(false);
    connection.connect();
  }

  static void failing() throws Exception {
    URLConnection connection = workingFolder();
    connection.connect();
    Kit.refused(() -> connection.setUseCaches(false)); // violation
  }

  private static URLConnection workingFolder() throws Exception {
    return Path.of("").toUri().toURL().openConnection();
  }
}
