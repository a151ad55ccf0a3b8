import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

final class SharedMatcher {
  private SharedMatcher() {}

  static void passing() throws Exception {
    Pattern pattern = Pattern.compile("a");
    Kit.race(() -> pattern.matcher("a").find(), () -> pattern.matcher("aa").find());
    Matcher matcher = pattern.matcher("aa");
    Kit.handOver(() -> matcher.find(), () -> matcher.find());
    Kit.race(() -> matcher.group(), () -> matcher.start());
  }

  static void failing() throws Exception {
    Matcher matcher = Pattern.compile("a").matcher("aaa");
    Kit.race(() -> matcher.find(), () -> matcher.find()); // unordered
    MatchResult result = matcher;
    Kit.race(() -> result.group(), () -> matcher.reset()); // unordered
  }
}
