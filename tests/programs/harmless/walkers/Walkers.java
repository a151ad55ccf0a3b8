import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Output;
import com.fasterxml.jackson.annotation.JsonAutoDetect.Visibility;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.GsonBuilder;
import java.io.ByteArrayOutputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.mockito.Mockito;
import subject.Subject;

/** Prints what the libraries that walk an object's fields make of classes with added ones. */
@SuppressWarnings("serial")
public final class Walkers {
  public static class Account implements Serializable {
    static volatile int opened;
    volatile long balance = 5;
    final List<String> notes = new ArrayList<>(List.of("new"));

    synchronized long deposit(long amount) {
      return balance += amount;
    }
  }

  public record Receipt(long amount) implements Serializable {
    synchronized void stamp() {}
  }

  public static void main(String[] args) throws Exception {
    Account account = new Account();
    Receipt receipt = new Receipt(account.deposit(2));
    receipt.stamp();
    for (Object object : List.of(account, receipt, new AtomicLong(3), new HashMap<>())) {
      reflect(object.getClass());
      serialize(object);
    }
    reflect(Thread.class);
    reflect(Class.class);
    System.out.println(Arrays.toString(Receipt.class.getRecordComponents()));
    mock(account);
    Subject.exercise("after walking");
  }

  private static void reflect(Class<?> type) throws ReflectiveOperationException {
    System.out.println(Arrays.toString(type.getDeclaredFields()));
    Method unfiltered = Class.class.getDeclaredMethod("getDeclaredFields0", boolean.class);
    unfiltered.setAccessible(true);
    System.out.println(Arrays.toString((Object[]) unfiltered.invoke(type, false)));
  }

  private static void serialize(Object object) throws Exception {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    }
    Kryo kryo = new Kryo();
    kryo.setRegistrationRequired(false);
    try (Output out = new Output(bytes)) {
      kryo.writeClassAndObject(out, object instanceof Account ? kryo.copy(object) : object);
    }
    System.out.println(HexFormat.of().formatHex(bytes.toByteArray()));
    ObjectMapper jackson = new ObjectMapper().setVisibility(PropertyAccessor.FIELD, Visibility.ANY);
    System.out.println(jackson.writeValueAsString(object));
    System.out.println(new GsonBuilder().excludeFieldsWithModifiers().create().toJson(object));
  }

  private static void mock(Account account) {
    Account mock = Mockito.mock(Account.class);
    Mockito.when(mock.deposit(1)).thenReturn(9L);
    Account spy = Mockito.spy(account);
    List<String> notes = Mockito.spy(account.notes);
    notes.add("spied");
    System.out.println(mock.deposit(1) + " " + spy.deposit(1) + " " + notes);
    Mockito.verify(spy).deposit(1);
  }
}
