package pool;

import static kit.Kit.ordered;
import static kit.Schedule.check;
import static kit.Schedule.together;

import kit.Body;
import kit.HandOff;
import kit.Kit;
import kit.Step;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.ObjectPool;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericObjectPool;
import org.apache.commons.pool2.impl.GenericObjectPoolConfig;

/** An object of Commons Pool, from one borrower to the next. */
final class CommonsPool {
  private CommonsPool() {}

  private record Loan(ObjectPool<Object> pool, Object borrowed) {}

  static final class Factory extends BasePooledObjectFactory<Object> {
    @Override
    public Object create() {
      return new Object();
    }

    @Override
    public PooledObject<Object> wrap(Object object) {
      return new DefaultPooledObject<>(object);
    }
  }

  static void cases() {
    HandOff.ofShared("GenericObjectPool", CommonsPool::loan)
        .release("returnObject", x -> x.pool.returnObject(x.borrowed))
        .waiting("borrowObject", x -> check(x.pool.borrowObject() == x.borrowed));
    ordered(
        "a pool of one as a lock",
        () -> {
          Loan loan = loan();
          loan.pool.returnObject(loan.borrowed);
          Step<Body> borrowing =
              body -> {
                for (int i = 0; i < 50; i++) {
                  Object object = loan.pool.borrowObject();
                  body.run();
                  loan.pool.returnObject(object);
                }
              };
          together(() -> borrowing.on(Kit::a), () -> borrowing.on(Kit::b));
        });
  }

  private static Loan loan() throws Exception {
    var config = new GenericObjectPoolConfig<Object>();
    config.setMaxTotal(1);
    config.setJmxEnabled(false);
    var pool = new GenericObjectPool<>(new Factory(), config);
    return new Loan(pool, pool.borrowObject());
  }
}
