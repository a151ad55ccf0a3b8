final class DaemonBeforeStart {
  private DaemonBeforeStart() {}

  private static final class Background extends Thread {
    @Override
    public void start() {
      setDaemon(true);
      super.start();
    }
  }

  static void passing() {
    Thread thread = new Thread();
    thread.setDaemon(true);
    thread.start();
    new Background().start();
  }

  static void failing() throws Exception {
    Thread thread = new Thread();
    thread.start();
    thread.join();
    thread.setDaemon(true); // violation
  }
}
