final class SharedStringBuilder {
  private SharedStringBuilder() {}

  static void passing() throws Exception {
    Appendable buffer = new StringBuffer();
    Kit.race(() -> buffer.append("a"), () -> buffer.append("b"));
    StringBuilder builder = new StringBuilder();
    Kit.handOver(() -> builder.append("a"), () -> builder.append("b"));
    Kit.race(() -> builder.toString(), () -> builder.charAt(0));
  }

  static void failing() throws Exception {
    StringBuilder builder = new StringBuilder();
    Kit.race(() -> builder.append(1), () -> builder.append("b")); // unordered
    Kit.race(() -> builder.setLength(0), () -> builder.toString()); // unordered
    Appendable appendable = builder;
    CharSequence sequence = builder;
    Kit.race(() -> appendable.append('c'), () -> sequence.length()); // unordered
  }
}
