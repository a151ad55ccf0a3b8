final class StartOnce {
  private StartOnce() {}

  private static final class Named extends Thread {
    @Override
    public void start() {
      setName("named");
      super.start();
    }
  }

  static void passing() {
    new Thread().start();
    new Named().start();
  }

  static void failing() {
    Thread thread = new Thread();
    thread.start();
    Kit.refused(() -> thread.start()); // violation
  }
}
