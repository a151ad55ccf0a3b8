package bench;

import java.io.ByteArrayOutputStream;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.sax.SAXResult;
import javax.xml.transform.stream.StreamSource;
import org.apache.fop.apps.FOUserAgent;
import org.apache.fop.apps.Fop;
import org.apache.fop.apps.FopFactory;

/** One thread makes a PDF with Apache FOP. The size is the number of pages. */
final class Typesetting implements Workload {
  private static final String DOCUMENT =
      """
      <root xmlns="http://www.w3.org/1999/XSL/Format">
        <layout-master-set>
          <simple-page-master master-name="a4" page-height="297mm" page-width="210mm" margin="2cm">
            <region-body/>
          </simple-page-master>
        </layout-master-set>
        %s
      </root>\
      """;
  private static final String PAGE =
      """
      <page-sequence master-reference="a4"><flow flow-name="xsl-region-body">
        <block font-size="16pt" font-weight="bold">Weaving, page <page-number/></block>
        %s
        <table table-layout="fixed" width="100%%">
          <table-column column-width="4cm" number-columns-repeated="3"/>
          <table-body>%s</table-body>
        </table>
      </flow></page-sequence>\
      """;
  private static final String PARAGRAPH =
      """
      <block text-align="justify" space-after="4pt">Each warp thread passes through a heddle, which
        lifts it so that the <inline font-style="italic">weft</inline> can pass. The order in which
        the shafts rise decides the pattern of the cloth.</block>\
      """;
  private static final String CELL =
      "<table-cell border=\"1pt solid\"><block>twill</block></table-cell>";

  private final FopFactory factory = FopFactory.newInstance(Path.of("").toUri());
  private final int pages;
  private final String source;

  Typesetting(int pages) {
    this.pages = pages;
    String row = "<table-row>" + CELL.repeat(3) + "</table-row>";
    source = DOCUMENT.formatted(PAGE.formatted(PARAGRAPH.repeat(8), row.repeat(10)).repeat(pages));
  }

  @Override
  public void round() throws Exception {
    FOUserAgent agent = factory.newFOUserAgent();
    // With a listener of its own, FOP does not log each page.
    agent.getEventBroadcaster().addEventListener(event -> {});
    var pdf = new ByteArrayOutputStream();
    Fop fop = factory.newFop("application/pdf", agent, pdf);
    TransformerFactory.newInstance()
        .newTransformer()
        .transform(
            new StreamSource(new StringReader(source)), new SAXResult(fop.getDefaultHandler()));
    String text = pdf.toString(StandardCharsets.ISO_8859_1);
    Workload.check(text.startsWith("%PDF") && text.endsWith("%%EOF\n"), "the PDF is whole");
    Workload.check(fop.getResults().getPageCount() == pages, "the PDF has each page");
  }
}
