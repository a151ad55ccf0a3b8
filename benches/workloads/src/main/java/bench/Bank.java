package bench;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.SplittableRandom;

/** Transfers and reports on an in-memory H2 database. The size is each thread's transactions. */
record Bank(int transactions) implements Workload {
  private static final String URL = "jdbc:h2:mem:bank;LOCK_TIMEOUT=60000";
  private static final int THREADS = 4;
  private static final int ACCOUNTS = 2000;
  private static final String SCHEMA =
      """
      CREATE TABLE account(id INT PRIMARY KEY, balance BIGINT) AS
        SELECT x - 1, 0 FROM SYSTEM_RANGE(1, %d);
      CREATE TABLE transfer(payer INT, payee INT, amount INT);
      CREATE INDEX ON transfer(payer)\
      """;

  @Override
  public void round() throws Exception {
    // The database lives as long as this connection.
    try (Connection connection = DriverManager.getConnection(URL);
        Statement statement = connection.createStatement()) {
      statement.execute(SCHEMA.formatted(ACCOUNTS));
      long moved = Workload.sumOver(THREADS, seed -> () -> trade(new SplittableRandom(seed)));
      long balance = first(statement.executeQuery("SELECT SUM(balance) FROM account"));
      long booked = first(statement.executeQuery("SELECT SUM(amount) FROM transfer"));
      Workload.check(balance == 0 && booked == moved, "the books balance");
    }
  }

  private long trade(SplittableRandom random) throws SQLException {
    try (Connection db = DriverManager.getConnection(URL);
        var credit = db.prepareStatement("UPDATE account SET balance = balance + ? WHERE id = ?");
        var book = db.prepareStatement("INSERT INTO transfer VALUES(?, ?, ?)");
        var report = db.prepareStatement("SELECT SUM(amount) FROM transfer WHERE payer = ?")) {
      db.setAutoCommit(false);
      long moved = 0;
      for (int i = 0; i < transactions; i++) {
        // Rows are locked in rising order, so there is no deadlock.
        int payer = random.nextInt(ACCOUNTS - 1);
        int payee = random.nextInt(payer + 1, ACCOUNTS);
        int amount = random.nextInt(1, 100);
        with(credit, -amount, payer).executeUpdate();
        with(credit, amount, payee).executeUpdate();
        with(book, payer, payee, amount).executeUpdate();
        long paid = first(with(report, payer).executeQuery());
        Workload.check(paid >= amount, "a transaction sees its own writes");
        db.commit();
        moved += amount;
      }
      return moved;
    }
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
