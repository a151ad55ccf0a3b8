import java.util.ArrayList;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import java.util.zip.ZipEntry;

/** Marks an added field that no probe uses, and prints whether each kind of copy has the mark. */
@SuppressWarnings("serial")
public final class Copies {
  static class Sheep implements Cloneable {
    volatile int unused;

    Object bySuper() throws CloneNotSupportedException {
      return super.clone();
    }

    Object byThis() throws CloneNotSupportedException {
      return clone();
    }

    Object byReflection() throws ReflectiveOperationException {
      return Object.class.getDeclaredMethod("clone").invoke(this);
    }

    void bind() {}
  }

  static final class Lamb extends Sheep {}

  static final class Shared extends Sheep {
    @Override
    protected Object clone() {
      return this;
    }
  }

  static final class Names extends ArrayList<String> {
    volatile int unused;
  }

  static final class Entry extends ZipEntry {
    volatile int unused;

    Entry() {
      super("entry");
    }
  }

  public static void main(String[] args) throws Exception {
    Sheep sheep = marked(new Sheep(), Sheep.class);
    show("super", Sheep.class, sheep::bySuper);
    show("this", Sheep.class, sheep::byThis);
    show("reflection", Sheep.class, sheep::byReflection);
    show("subclass", Sheep.class, marked(new Lamb(), Sheep.class)::byThis);
    show("JDK", Names.class, marked(new Names(), Names.class)::clone);
    show("quiet", Entry.class, marked(new Entry(), Entry.class)::clone);
    show("no copy", Sheep.class, marked(new Shared(), Sheep.class)::byThis);
    show("original", Sheep.class, () -> sheep);

    long more = Inspect.U.objectFieldOffset(Sheep.class, "heddle$more");
    Inspect.U.putReference(sheep, more, UnaryOperator.identity());
    System.out.println("reference " + Inspect.U.getReference(sheep.bySuper(), more));
  }

  private static <T> T marked(T object, Class<?> declarer) {
    Inspect.U.putLong(object, offset(declarer), -1);
    return object;
  }

  private static void show(String way, Class<?> declarer, Callable<?> copy) throws Exception {
    System.out.println(way + " " + Inspect.U.getLong(copy.call(), offset(declarer)));
  }

  private static long offset(Class<?> declarer) {
    return Inspect.U.objectFieldOffset(declarer, "heddle$v$unused");
  }
}
