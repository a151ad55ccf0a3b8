import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;

/** Calls test methods as a runner would. Each says the name that its event must carry. */
public final class Named {
  @Retention(RetentionPolicy.RUNTIME)
  @org.junit.jupiter.api.Test
  @interface Composed {}

  static final class Annotated {
    @org.junit.Test
    public void junit4() {
      during("Named$Annotated.junit4");
    }

    @org.junit.jupiter.api.Test
    void junit5() throws InterruptedException {
      Thread helper = new Thread(() -> during("Named$Annotated.junit5"));
      helper.start();
      helper.join();
    }

    @org.junit.jupiter.params.ParameterizedTest
    void parameterized() {
      during("Named$Annotated.parameterized");
    }

    @Composed
    void composed() {
      during("Named$Annotated.composed");
    }

    @org.testng.annotations.Test
    public void testng() {
      during("Named$Annotated.testng");
      throw new AssertionError();
    }

    public void testNothing() {
      during("");
    }
  }

  @org.testng.annotations.Test
  static final class WholeClass {
    public void any() {
      during("Named$WholeClass.any");
    }
  }

  static final class Junit3 extends junit.framework.TestCase {
    public void testOld() {
      during("Named$Junit3.testOld");
    }
  }

  public static void main(String[] args) throws IllegalAccessException {
    for (Object suite : new Object[] {new Annotated(), new WholeClass(), new Junit3()}) {
      for (Method method : suite.getClass().getDeclaredMethods()) {
        try {
          if (!method.isSynthetic()) {
            method.invoke(suite);
          }
        } catch (java.lang.reflect.InvocationTargetException e) {
          during("");
        }
      }
    }
  }

  static void during(String test) {}
}
