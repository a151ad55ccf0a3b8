package field;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import java.time.DayOfWeek;
import java.util.Date;
import java.util.List;
import java.util.Map;

/** The workers share one mapper from its first use, so that they fill its caches together. */
public final class Jackson {
  private Jackson() {}

  record Line(String item, double price) {}

  record Order(int id, DayOfWeek day, Date placed, List<Line> lines, Map<String, Object> notes) {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var mapper = new ObjectMapper().disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS);
    Workers.sum(
        worker -> {
          for (int step = 0; step < steps; step++) {
            Order order = order(worker, step);
            byte[] bytes = mapper.writeValueAsBytes(order);
            Workers.expect("from bytes", order, mapper.readValue(bytes, Order.class));
            var tree = mapper.readTree(mapper.writeValueAsString(order));
            Workers.expect("from a tree", order, mapper.treeToValue(tree, Order.class));
          }
          return steps;
        });
    System.out.println("done");
  }

  private static Order order(int worker, int step) {
    var lines = List.of(new Line("tea", step / 4.0), new Line("cake", worker));
    Map<String, Object> notes = Map.of("note" + step % 40, List.of(worker, "urgent"));
    return new Order(step, DayOfWeek.of(1 + step % 7), new Date(step * 1000L), lines, notes);
  }
}
