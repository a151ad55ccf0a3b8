import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.FileWriter;
import java.io.Reader;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Scanner;

final class UseAfterClose {
  private UseAfterClose() {}

  static void passing() throws Exception {
    StringWriter text = new StringWriter();
    try (Writer writer = new BufferedWriter(text)) {
      writer.write("a");
    }
    text.close();
    text.write("b");
    Reader reader = new StringReader("a");
    reader.read();
    reader.close();
    reader.close();
  }

  static void failing() throws Exception {
    Reader reader = new BufferedReader(new StringReader("a"));
    reader.close();
    Kit.refused(() -> reader.read()); // violation
    Writer writer = new FileWriter("closed.txt");
    writer.close();
    Kit.refused(() -> writer.write("a")); // violation
    FileChannel channel = FileChannel.open(Path.of("closed.txt"));
    channel.close();
    Kit.refused(() -> channel.size()); // violation
    Scanner scanner = new Scanner("1");
    scanner.close();
    Kit.refused(() -> scanner.nextInt()); // violation
  }
}
