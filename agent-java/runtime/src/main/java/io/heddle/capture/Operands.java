package io.heddle.capture;

/** Gathers the operands of one event of any shape. A thread uses one instance over and over. */
public final class Operands {
  private static final int MAX_TEXT = 100;

  private final Strand strand;
  private int event;
  private int site;
  private int count;
  private int words;

  // An operand is its record's first word, then either a value or an object that stays reachable
  // until the record is published.
  private long[] heads = new long[2];
  private long[] values = new long[2];
  private Object[] objects = new Object[2];

  Operands(Strand strand) {
    this.strand = strand;
  }

  public Operands start(int event, int site) {
    this.event = event;
    this.site = site;
    int size = event & Layout.OPERANDS_MASK;
    if (size > heads.length) {
      heads = new long[size];
      values = new long[size];
      objects = new Object[size];
    }
    count = 0;
    words = 1;
    return this;
  }

  public Operands add(boolean value) {
    return add(Layout.BOOLEAN | (value ? 1L : 0L) << 32, 0, 1);
  }

  public Operands add(char value) {
    return add(Layout.CHAR | (long) value << 32, 0, 1);
  }

  public Operands add(long value) {
    return value == (int) value ? add(Layout.INT | value << 32, 0, 1) : add(Layout.LONG, value, 2);
  }

  public Operands add(double value) {
    return add(Layout.DOUBLE, Double.doubleToLongBits(value), 2);
  }

  public Operands add(Object value) {
    if (value == null) {
      return add(Layout.NULL, 0, 1);
    } else if (value instanceof String text) {
      objects[count] = text;
      return add(Layout.STRING, Values.hash(text), 2 + Log.textWords(length(text)));
    } else if (Values.isIntegral(value)) {
      return add(((Number) value).longValue());
    } else if (Values.isFloating(value)) {
      return add(((Number) value).doubleValue());
    } else if (value instanceof Boolean box) {
      return add(box.booleanValue());
    } else if (value instanceof Character box) {
      return add(box.charValue());
    }
    objects[count] = value;
    return add(Layout.OBJECT, 0, 1);
  }

  public void commit() {
    try {
      if (identify() && EventLog.prepare(strand, site) && strand.reserve(words)) {
        write();
      }
    } finally {
      for (int i = 0; i < count; i++) {
        objects[i] = null;
      }
    }
  }

  private Operands add(long head, long value, int size) {
    heads[count] = head;
    values[count++] = value;
    words += size;
    return this;
  }

  private boolean identify() {
    boolean anyObject = false;
    for (int i = 0; i < count; i++) {
      if (heads[i] == Layout.OBJECT) {
        ClassInfo type = ClassInfo.of(objects[i].getClass());
        int id = EventLog.identify(strand, objects[i], type, event, i);
        if (id == 0) {
          return false;
        }
        heads[i] = EventLog.objectWord(type.id, id);
        anyObject = true;
      }
    }
    return anyObject || EventLog.followProperty(strand, Property.of(event));
  }

  private void write() {
    strand.put(0, Log.head(Layout.EVENT, site, event));
    int at = 1;
    for (int i = 0; i < count; i++) {
      long head = heads[i];
      strand.put(at++, head);
      if (head == Layout.LONG || head == Layout.DOUBLE || head == Layout.STRING) {
        strand.put(at++, values[i]);
      }
      if (head == Layout.STRING) {
        String text = (String) objects[i];
        at = strand.putText(at, text, length(text));
      }
    }
    EventLog.publish(strand, at);
  }

  private static int length(String text) {
    return Math.min(text.length(), MAX_TEXT);
  }
}
