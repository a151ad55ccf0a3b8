package io.heddle.capture;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.HashMap;
import java.util.Map;

/** The calls that Rust makes into the runtime, and the way by which lambdas reach the rewriter. */
public final class Housekeeping {
  private Housekeeping() {}

  /** The JDK's packages, with slashes. Filled before any class is rewritten. */
  private static final Map<String, Module> JDK = new HashMap<>();

  /** Lambdas' classes are hidden from the class file load hook, so they come this way. */
  public static byte[] lambda(byte[] bytes) {
    try {
      byte[] rewritten = Native.rewriteLambda(bytes);
      return rewritten != null ? rewritten : bytes;
    } catch (Throwable e) {
      Context.losses++;
      return bytes;
    }
  }

  /** The JDK's packages, one to a line. */
  static String jdkPackages() {
    StringBuilder lines = new StringBuilder();
    for (Module module : ModuleLayer.boot().modules()) {
      if (module.getName().startsWith("java.") || module.getName().startsWith("jdk.")) {
        for (String name : module.getPackages()) {
          String path = name.replace('.', '/');
          JDK.put(path, module);
          lines.append(path).append('\n');
        }
      }
    }
    return lines.toString();
  }

  /** A class file as the loader would find it, or null. The class is not loaded. */
  static byte[] classFile(ClassLoader loader, String name) throws IOException {
    String resource = name.concat(".class");
    Module module = JDK.get(name.substring(0, Math.max(name.lastIndexOf('/'), 0)));
    ClassLoader source = loader != null ? loader : ClassLoader.getPlatformClassLoader();
    try (InputStream in =
        module != null
            ? module.getResourceAsStream(resource)
            : source.getResourceAsStream(resource)) {
      return in == null ? null : in.readAllBytes();
    }
  }

  /** 1 if classes of this domain come from a jar, and so are probably not the user's own. */
  static int isLibrary(ProtectionDomain domain) {
    CodeSource source = domain.getCodeSource();
    URL location = source == null ? null : source.getLocation();
    String path = location == null ? null : location.getPath();
    return path != null && (path.endsWith(".jar") || path.endsWith(".jar!/")) ? 1 : 0;
  }

  static int losses() {
    return Context.losses;
  }
}
