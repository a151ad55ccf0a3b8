package fop;

import java.io.ByteArrayOutputStream;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Date;
import java.util.HexFormat;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.sax.SAXResult;
import javax.xml.transform.stream.StreamSource;
import org.apache.fop.apps.FOUserAgent;
import org.apache.fop.apps.FopFactory;

/** Makes a PDF with Apache FOP and prints its length and digest. */
public final class Render {
  private static final String PAGE =
      """
      <root xmlns="http://www.w3.org/1999/XSL/Format">
        <layout-master-set>
          <simple-page-master master-name="page" page-height="20cm" page-width="14cm" margin="1cm">
            <region-body/>
          </simple-page-master>
        </layout-master-set>
        <page-sequence master-reference="page">
          <flow flow-name="xsl-region-body">%s</flow>
        </page-sequence>
      </root>\
      """;
  private static final String SECTION =
      """
      <block font-size="16pt" font-weight="bold">Weaving</block>
      <block text-align="justify">Each warp thread passes through a heddle, which lifts it so that
        the <inline font-style="italic">weft</inline> can pass, on page <page-number/>.</block>
      <table table-layout="fixed" width="100%">
        <table-column column-width="4cm" number-columns-repeated="2"/>
        <table-body><table-row>
          <table-cell border="1pt solid"><block>warp</block></table-cell>
          <table-cell border="1pt solid"><block>weft</block></table-cell>
        </table-row></table-body>
      </table>\
      """;

  private Render() {}

  public static void main(String[] args) throws Exception {
    FopFactory factory = FopFactory.newInstance(Path.of("").toUri());
    FOUserAgent agent = factory.newFOUserAgent();
    agent.setCreationDate(new Date(0));
    // The default comes from a manifest, which the counting class loader does not read.
    agent.setProducer("FOP");
    var pdf = new ByteArrayOutputStream();
    var source = new StreamSource(new StringReader(PAGE.formatted(SECTION.repeat(40))));
    var result = new SAXResult(factory.newFop("application/pdf", agent, pdf).getDefaultHandler());
    TransformerFactory.newInstance().newTransformer().transform(source, result);
    // The file's id and the time of its metadata differ from run to run.
    String stable =
        pdf.toString(StandardCharsets.ISO_8859_1)
            .replaceAll("/ID \\[.*]|<xmp:MetadataDate>[^<]*", "");
    byte[] digest =
        MessageDigest.getInstance("SHA-256").digest(stable.getBytes(StandardCharsets.ISO_8859_1));
    System.out.println(
        stable.substring(0, 5) + " " + stable.length() + " " + HexFormat.of().formatHex(digest));
  }
}
