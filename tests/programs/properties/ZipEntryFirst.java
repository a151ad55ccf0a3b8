import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

final class ZipEntryFirst {
  private ZipEntryFirst() {}

  static void passing() throws Exception {
    try (ZipOutputStream zip = new ZipOutputStream(new ByteArrayOutputStream())) {
      for (String name : List.of("a", "b")) {
        zip.putNextEntry(new ZipEntry(name));
        zip.write(1);
      }
    }
  }

  static void failing() throws Exception {
    ZipOutputStream zip = new ZipOutputStream(new ByteArrayOutputStream());
    zip.putNextEntry(new ZipEntry("a"));
    zip.closeEntry();
    Kit.refused(() -> zip.write(1)); // violation
  }
}
