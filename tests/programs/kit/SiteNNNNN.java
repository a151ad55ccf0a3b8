package kit;

/** The template that {@link Site#numbered} copies. */
final class SiteNNNNN implements Site {
  @Override
  public void a(String caseName) {
    Events.a(caseName);
  }

  @Override
  public void b(String caseName) {
    Events.b(caseName);
  }
}
