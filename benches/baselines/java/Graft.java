import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.SimpleRemapper;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Arguments: {@code JAR FOLDER}. Unpacks the jar's classes, merging each {@code XPatch} into {@code
 * X}, so that a baseline needs no copy of the code that it keeps.
 *
 * <p>A patch's fields are added, and its methods replace those with their signature. A native
 * method borrows the class's own, and a native {@code originalFoo} is the {@code foo} that was
 * replaced. A method with no counterpart is an error.
 */
public final class Graft {
  private static final String PATCH = "Patch";
  private static final String ORIGINAL = "original";

  private Graft() {}

  public static void main(String[] args) throws IOException {
    Map<String, byte[]> classes = read(args[0]);
    Map<String, String> targets = new HashMap<>();
    for (String name : classes.keySet()) {
      if (name.endsWith(PATCH)) {
        targets.put(name, name.substring(0, name.length() - PATCH.length()));
      }
    }
    Map<String, ClassNode> nodes = new HashMap<>();
    classes.forEach((name, bytes) -> nodes.put(name, parse(bytes, targets)));
    targets.forEach((patch, target) -> merge(nodes.remove(patch), nodes.get(target)));
    Path folder = Files.createDirectories(Path.of(args[1]));
    for (ClassNode node : nodes.values()) {
      ClassWriter writer = new ClassWriter(0);
      node.accept(writer);
      Files.write(folder.resolve(node.name.replace('/', '.') + ".class"), writer.toByteArray());
    }
  }

  private static Map<String, byte[]> read(String jar) throws IOException {
    Map<String, byte[]> classes = new HashMap<>();
    try (ZipFile zip = new ZipFile(jar)) {
      for (ZipEntry entry : zip.stream().toList()) {
        if (entry.getName().endsWith(".class") && !entry.getName().endsWith("module-info.class")) {
          byte[] bytes = zip.getInputStream(entry).readAllBytes();
          classes.put(new ClassReader(bytes).getClassName(), bytes);
        }
      }
    }
    return classes;
  }

  private static ClassNode parse(byte[] bytes, Map<String, String> targets) {
    ClassNode node = new ClassNode();
    var remapper = new SimpleRemapper(Opcodes.ASM9, targets);
    new ClassReader(bytes).accept(new ClassRemapper(node, remapper), 0);
    return node;
  }

  private static void merge(ClassNode patch, ClassNode target) {
    if (target == null) {
      throw new IllegalStateException("the runtime has no class " + patch.name);
    }
    target.fields.addAll(patch.fields);
    List<MethodNode> originals = List.copyOf(target.methods);
    Map<MethodNode, String> kept = new HashMap<>();
    for (MethodNode method : patch.methods) {
      if (method.name.equals("<init>")) {
        continue;
      }
      MethodNode original = counterpart(method, originals, target.name);
      if ((method.access & Opcodes.ACC_NATIVE) == 0) {
        target.methods.remove(original);
        target.methods.add(method);
      } else if (method.name.startsWith(ORIGINAL)) {
        kept.put(original, method.name);
      }
    }
    kept.forEach((original, name) -> original.name = name);
    target.methods.addAll(kept.keySet());
  }

  private static MethodNode counterpart(MethodNode method, List<MethodNode> among, String owner) {
    String name = method.name.replaceFirst("^" + ORIGINAL, "");
    for (MethodNode each : among) {
      if (each.name.equalsIgnoreCase(name) && each.desc.equals(method.desc)) {
        return each;
      }
    }
    throw new IllegalStateException(owner + " has no " + name + method.desc + " to patch");
  }
}
