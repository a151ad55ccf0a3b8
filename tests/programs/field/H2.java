package field;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.SplittableRandom;
import org.h2.jdbcx.JdbcConnectionPool;

/**
 * Transfers between accounts, through a pool of connections to a file. The workers share tables but
 * no row, since H2 itself can lose an update when they contend for rows and roll back.
 */
public final class H2 {
  private static final String URL = "jdbc:h2:./bank;LOCK_TIMEOUT=120000;OPTIMIZE_REUSE_RESULTS=0";
  private static final int ACCOUNTS_EACH = 12;
  private static final int ACCOUNTS = Workers.COUNT * ACCOUNTS_EACH;

  private H2() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    var pool = JdbcConnectionPool.create(URL, "sa", "");
    try (Connection db = pool.getConnection();
        Statement sql = db.createStatement()) {
      sql.execute("CREATE TABLE account(id INT PRIMARY KEY, balance BIGINT)");
      sql.execute("INSERT INTO account SELECT x - 1, 0 FROM SYSTEM_RANGE(1, " + ACCOUNTS + ")");
      sql.execute("CREATE TABLE transfer(id IDENTITY, payer INT REFERENCES account, amount INT)");
      long moved = Workers.sum(worker -> trade(pool, worker, steps));
      Workers.expect("balance", 0L, first(sql.executeQuery("SELECT SUM(balance) FROM account")));
      Workers.expect("booked", moved, first(sql.executeQuery("SELECT SUM(amount) FROM transfer")));
    }
    pool.dispose();
    System.out.println("done");
  }

  private static long trade(JdbcConnectionPool pool, int worker, int steps) throws SQLException {
    var random = new SplittableRandom(worker);
    long moved = 0;
    for (int step = 0; step < steps; step++) {
      try (Connection db = pool.getConnection();
          var credit =
              db.prepareStatement("UPDATE account SET balance = balance + ? WHERE id = ?");
          var book = db.prepareStatement("INSERT INTO transfer(payer, amount) VALUES(?, ?)");
          var total = db.prepareStatement("SELECT SUM(amount) FROM transfer WHERE payer = ?")) {
        db.setAutoCommit(false);
        int payer = worker * ACCOUNTS_EACH + random.nextInt(ACCOUNTS_EACH);
        int payee = worker * ACCOUNTS_EACH + random.nextInt(ACCOUNTS_EACH);
        int amount = random.nextInt(1, 100);
        with(credit, -amount, payer).executeUpdate();
        with(credit, amount, payee).executeUpdate();
        with(book, payer, amount).executeUpdate();
        Workers.expect("own write", true, first(with(total, payer).executeQuery()) >= amount);
        db.commit();
        moved += amount;
      }
    }
    return moved;
  }

  private static PreparedStatement with(PreparedStatement sql, int... values) throws SQLException {
    for (int i = 0; i < values.length; i++) {
      sql.setInt(i + 1, values[i]);
    }
    return sql;
  }

  private static long first(ResultSet rows) throws SQLException {
    try (rows) {
      rows.next();
      return rows.getLong(1);
    }
  }
}
