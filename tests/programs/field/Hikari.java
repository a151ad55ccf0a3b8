package field;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;

/** More workers than connections, which are evicted and replaced as the work goes on. */
public final class Hikari {
  private Hikari() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var config = new HikariConfig();
    config.setJdbcUrl("jdbc:h2:mem:visits;DB_CLOSE_DELAY=-1");
    config.setMaximumPoolSize(Workers.COUNT - 1);
    config.setMinimumIdle(1);
    config.setConnectionTimeout(120_000);
    config.setLeakDetectionThreshold(120_000);
    try (var pool = new HikariDataSource(config)) {
      Workers.sum(worker -> visit(pool, worker, steps));
      Workers.expect("in use", 0, pool.getHikariPoolMXBean().getActiveConnections());
    }
    System.out.println("done");
  }

  private static long visit(HikariDataSource pool, int worker, int steps) throws SQLException {
    for (int step = 0; step < steps; step++) {
      try (Connection db = pool.getConnection();
          Statement sql = db.createStatement()) {
        db.setAutoCommit(step % 2 == 0);
        try (ResultSet rows = sql.executeQuery("SELECT " + worker + " + " + step)) {
          rows.next();
          Workers.expect("sum", worker + step, rows.getInt(1));
        }
      }
      if (step % 50 == 10 * worker) {
        pool.getHikariPoolMXBean().softEvictConnections();
      }
    }
    return steps;
  }
}
