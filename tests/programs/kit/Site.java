package kit;

import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.nio.charset.StandardCharsets;

/**
 * Where a case's events come from. Warnings are grouped by site and cases share their code, so each
 * case gets a class of its own, whose name holds the case's number.
 */
interface Site {
  void a(String caseName);

  void b(String caseName);

  static Site numbered(int number) throws IOException, ReflectiveOperationException {
    try (InputStream template = Site.class.getResourceAsStream("SiteNNNNN.class")) {
      String name = "Site" + Integer.toString(100_000 + number).substring(1);
      byte[] renamed =
          new String(template.readAllBytes(), StandardCharsets.ISO_8859_1)
              .replace("SiteNNNNN", name)
              .getBytes(StandardCharsets.ISO_8859_1);
      return (Site)
          MethodHandles.lookup().defineClass(renamed).getDeclaredConstructor().newInstance();
    }
  }
}
