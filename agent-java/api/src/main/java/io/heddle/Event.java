package io.heddle;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** One occurrence of a property's event, with its vector timestamp. */
public final class Event {
  // The fields that the agent hands over. Any version of either side must work with any other, so
  // fields are only ever added at the end.
  private static final int PROPERTY = 0;
  private static final int NAME = 1;
  private static final int THREAD = 2;
  private static final int SITE = 3;
  private static final int VALUES = 4;
  private static final int SLOT = 5;
  private static final int CLOCK = 6;
  private static final int UNORDERED_WITH = 7;

  private final Object[] fields;

  Event(Object[] fields) {
    this.fields = fields;
  }

  static Object[][] unorderedWith(Object[] fields) {
    return (Object[][]) fields[UNORDERED_WITH];
  }

  public String property() {
    return (String) fields[PROPERTY];
  }

  public String name() {
    return (String) fields[NAME];
  }

  /** The name that the thread had. */
  public String thread() {
    return (String) fields[THREAD];
  }

  public StackTraceElement site() {
    return (StackTraceElement) fields[SITE];
  }

  /**
   * The bound parameters, then the captured values. Whole numbers are {@code Long}s and other
   * numbers {@code Double}s; strings are cut at 100 characters. Any other object stands as a label
   * such as {@code java.util.ArrayList#7}, which no other object gets during a subscription. In the
   * earlier event of a warning, the label of an object that may be gone ends in {@code .?}.
   */
  public Map<String, Object> values() {
    Object[] pairs = (Object[]) fields[VALUES];
    Map<String, Object> values = new LinkedHashMap<>();
    for (int i = 0; i < pairs.length; i += 2) {
      values.put((String) pairs[i], pairs[i + 1]);
    }
    return Collections.unmodifiableMap(values);
  }

  /** The vector timestamp. Entries past its end are 0. */
  public long[] timestamp() {
    return clock().clone();
  }

  /** Whether the program orders this event before the other. */
  public boolean happensBefore(Event other) {
    int slot = (Integer) fields[SLOT];
    long[] theirs = other.clock();
    return this != other && slot >= 0 && slot < theirs.length && clock()[slot] <= theirs[slot];
  }

  @Override
  public String toString() {
    return name() + values() + " on \"" + thread() + "\" at " + site();
  }

  private long[] clock() {
    return (long[]) fields[CLOCK];
  }
}
