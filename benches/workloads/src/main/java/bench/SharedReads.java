package bench;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * The threads of a parallel stream search one long-lived list for nearest neighbours, and do little
 * between two reads of it. The size is the list's length.
 */
final class SharedReads implements Workload {
  private static final int QUERIES = 64;
  private static final int FEATURES = 5;

  /** The queries come first, and the last rows are their twins. */
  private final List<double[]> rows = new ArrayList<>();

  SharedReads(int length) {
    var random = new SplittableRandom(0);
    while (rows.size() < Math.max(QUERIES, length - QUERIES)) {
      rows.add(random.doubles(FEATURES).toArray());
    }
    for (int query = 0; query < QUERIES; query++) {
      rows.add(rows.get(query).clone());
    }
  }

  @Override
  public void round() {
    int twins = rows.size() - QUERIES;
    boolean right =
        IntStream.range(0, QUERIES).parallel().allMatch(query -> closest(query) == twins + query);
    Workload.check(right, "each query finds its twin");
  }

  private int closest(int query) {
    int closest = -1;
    double shortest = Double.POSITIVE_INFINITY;
    for (int row = QUERIES; row < rows.size(); row++) {
      double distance = squaredDistance(query, row);
      if (distance < shortest) {
        shortest = distance;
        closest = row;
      }
    }
    return closest;
  }

  /** Goes to the list for each feature: those reads are what is measured. */
  private double squaredDistance(int from, int to) {
    double sum = 0;
    for (int feature = 0; feature < FEATURES; feature++) {
      double step = rows.get(to)[feature] - rows.get(from)[feature];
      sum += step * step;
    }
    return sum;
  }
}
