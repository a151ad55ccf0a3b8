package io.heddle.capture;

import jdk.internal.misc.Unsafe;

/** Where the fields lie that were added to a class and its superclasses. 0 stands for none. */
final class Places {
  static final String MORE = "heddle$more";

  /** Added to a key, it gives an index of {@link #words}. */
  static final int KEYS = 16;

  private static final String VOLATILE = "heddle$v$";
  private static final String KEY = "heddle$k$";
  private static final String WRITE = "heddle$w$";
  private static final String READ = "heddle$r$";

  /** Whether any class has words for its plain fields. */
  static boolean anyBriefs;

  private static final Unsafe U = Unsafe.getUnsafe();
  private static final char[] NONE = {};

  /** By key, the offset of each variable's word. */
  char[] words = NONE;

  char[] staticWords = NONE;

  /** See {@link ClassInfo#briefFields}. */
  char[] briefFields = NONE;

  int[] briefWords = {};

  // The stamps of a built-in relation, and the first attachment.
  int change;
  int use;
  int changeSite;
  int useSite;
  int origin;
  int more;

  /** Where several classes have a field, the topmost counts, so that all routes agree. */
  Places(Class<?> type) {
    if (type == LastAccesses.class) {
      change = (int) U.objectFieldOffset(type, "change");
      use = (int) U.objectFieldOffset(type, "use");
      changeSite = (int) U.objectFieldOffset(type, "changeSite");
      useSite = (int) U.objectFieldOffset(type, "useSite");
    } else if (Stamps.THIN) {
      read(type, true);
      for (Class<?> each = type; each != null; each = each.getSuperclass()) {
        read(each, false);
      }
    }
    if (type == Class.class || Thread.class.isAssignableFrom(type)) {
      // It holds their tag.
      more = 0;
    }
  }

  private void read(Class<?> type, boolean statics) {
    String names = Native.addedFields(type, statics);
    for (int start = 0, end; (end = names.indexOf(';', start)) >= 0; start = end + 1) {
      String name = names.substring(start + 1, end);
      int offset = (int) U.objectFieldOffset(type, name);
      if (name.startsWith(VOLATILE)) {
        long key = U.objectFieldOffset(type, name.substring(VOLATILE.length()));
        if (statics) {
          staticWords = with(staticWords, key, offset);
        } else {
          words = with(words, key, offset);
        }
      } else if (name.startsWith(WRITE)) {
        addBriefs(type, name.substring(WRITE.length()), offset);
      } else if (name.startsWith(READ)) {
        anyBriefs = true;
      } else if (name.startsWith(KEY)) {
        long key = U.objectFieldOffset(Keys.class, name.substring(KEY.length()));
        words = with(words, U.getInt(Keys.class, key), offset);
      } else {
        switch (name) {
          case "heddle$change" -> change = offset;
          case "heddle$use" -> use = offset;
          case "heddle$changeSite" -> changeSite = offset;
          case "heddle$useSite" -> useSite = offset;
          case "heddle$origin" -> origin = offset;
          case MORE -> more = offset;
          default -> throw new IllegalStateException(name);
        }
      }
    }
  }

  private void addBriefs(Class<?> type, String field, int write) {
    long offset = U.objectFieldOffset(type, field);
    long read = U.objectFieldOffset(type, READ.concat(field));
    if ((offset | write | read) <= Character.MAX_VALUE) {
      int count = briefWords.length;
      char[] fields = new char[count + 1];
      int[] words = new int[count + 1];
      System.arraycopy(briefFields, 0, fields, 0, count);
      System.arraycopy(briefWords, 0, words, 0, count);
      fields[count] = (char) offset;
      words[count] = write << 16 | (int) read;
      briefFields = fields;
      briefWords = words;
    }
  }

  private static char[] with(char[] table, long key, int offset) {
    if (key > Character.MAX_VALUE || offset > Character.MAX_VALUE) {
      return table;
    }
    int index = (int) key + KEYS;
    char[] grown = new char[Math.max(table.length, index + 1)];
    System.arraycopy(table, 0, grown, 0, table.length);
    grown[index] = (char) offset;
    return grown;
  }
}
