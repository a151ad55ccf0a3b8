import java.util.regex.Matcher;
import java.util.regex.Pattern;

final class MatcherResult {
  private MatcherResult() {}

  static void passing() {
    Matcher matcher = Pattern.compile("a").matcher("aba");
    while (matcher.find()) {
      matcher.group();
    }
    matcher.replaceAll(match -> match.group() + matcher.start());
  }

  static void failing() {
    Pattern pattern = Pattern.compile("a");
    Kit.refused(() -> pattern.matcher("a").group()); // violation
    Matcher matcher = pattern.matcher("a");
    matcher.find();
    matcher.find();
    Kit.refused(() -> matcher.end()); // violation
  }
}
