import javax.xml.xpath.XPath;
import javax.xml.xpath.XPathFactory;

final class SharedXml {
  private SharedXml() {}

  static void passing() throws Exception {
    XPath path = XPathFactory.newInstance().newXPath();
    Kit.locked(path, () -> path.reset(), () -> path.reset());
  }

  static void failing() throws Exception {
    XPath path = XPathFactory.newInstance().newXPath();
    Kit.race(() -> path.reset(), () -> path.reset()); // unordered
  }
}
