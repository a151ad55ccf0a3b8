package io.heddle.capture;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.security.CodeSource;
import java.security.ProtectionDomain;

/** The calls that Rust makes into the runtime, and the way by which lambdas reach the rewriter. */
public final class Housekeeping {
  private Housekeeping() {}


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

  /** A class file as the loader would find it, or null. The class is not loaded. */
  static byte[] classFile(ClassLoader loader, String name) throws IOException {
    ClassLoader source = loader != null ? loader : ClassLoader.getPlatformClassLoader();
    try (InputStream in = source.getResourceAsStream(name.concat(".class"))) {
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
