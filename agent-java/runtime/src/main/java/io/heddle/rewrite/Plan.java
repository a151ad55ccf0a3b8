package io.heddle.rewrite;

/**
 * What to insert into one class, as the native side decided it. The Rust build reads the constants.
 *
 * <p>The encoding is a list of strings (each a length and UTF-16 units), then a list of methods. A
 * method is its position in the class file and a list of edits. Lists begin with their length.
 */
final class Plan {
  // The operations of advice, and the arguments that follow each.

  /** Index. Pushes an input of the instruction or method; a receiver is the first. */
  static final int OPERAND = 0;

  /** Pushes the value produced or, on the way out by exception, the exception. */
  static final int RESULT = 1;

  /** Replaces the value produced with the one on the stack. */
  static final int SET_RESULT = 2;

  /** Opcode, slot. */
  static final int LOCAL = 3;

  /** Value. */
  static final int INT = 4;

  /** High half, low half. */
  static final int LONG = 5;

  /** String. */
  static final int STRING = 6;

  /** Internal name. */
  static final int CLASS = 7;

  /** Opcode, change of the stack's height. */
  static final int INSTRUCTION = 8;

  /** Opcode, owner, name, descriptor. */
  static final int MEMBER = 9;

  /** Index. Keeps an object from the advice before for the advice after. */
  static final int SAVE = 10;

  /** Index. */
  static final int RESTORE = 11;

  /** The instruction of an edit that surrounds the whole method. */
  static final int WHOLE_METHOD = -1;

  /** Advice around one instruction, or around the method. */
  static final class Edit {
    /** The position among the method's instructions. */
    int instruction;

    /** For a constructor as a whole: the instruction after which its object exists. Else -1. */
    int bodyAfter;

    /** How many objects the advice saves. */
    int saved;

    /** A bit for each of those that is an int instead. */
    int savedInts;

    int[] before;

    /** Leaves a boolean: false executes the instruction again. */
    int[] confirm;

    int[] after;
    int[] thrown;
  }

  final String[] strings;
  final int[] methods;
  final Edit[][] edits;

  private final int[] code;
  private int at;

  Plan(int[] code) {
    this.code = code;
    strings = new String[code[at++]];
    for (int i = 0; i < strings.length; i++) {
      char[] units = new char[code[at++]];
      for (int j = 0; j < units.length; j++) {
        units[j] = (char) code[at++];
      }
      strings[i] = new String(units);
    }
    methods = new int[code[at++]];
    edits = new Edit[methods.length][];
    for (int i = 0; i < methods.length; i++) {
      methods[i] = code[at++];
      edits[i] = new Edit[code[at++]];
      for (int j = 0; j < edits[i].length; j++) {
        edits[i][j] = readEdit();
      }
    }
  }

  /** The length of an operation with its arguments. */
  static int length(int operation) {
    return switch (operation) {
      case RESULT, SET_RESULT -> 1;
      case LOCAL, LONG, INSTRUCTION -> 3;
      case MEMBER -> 5;
      default -> 2;
    };
  }

  /** Whether the advice has this operation; with an argument of 0 or more, with that argument. */
  static boolean uses(int[] advice, int operation, int argument) {
    for (int i = 0; i < advice.length; i += length(advice[i])) {
      if (advice[i] == operation && (argument < 0 || advice[i + 1] == argument)) {
        return true;
      }
    }
    return false;
  }

  private Edit readEdit() {
    Edit edit = new Edit();
    edit.instruction = code[at++];
    edit.bodyAfter = code[at++];
    edit.saved = code[at++];
    edit.savedInts = code[at++];
    edit.before = readList();
    edit.confirm = readList();
    edit.after = readList();
    edit.thrown = readList();
    return edit;
  }

  private int[] readList() {
    int[] list = new int[code[at++]];
    System.arraycopy(code, at, list, 0, list.length);
    at += list.length;
    return list;
  }
}
