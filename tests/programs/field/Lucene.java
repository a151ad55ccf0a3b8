package field;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.IntPoint;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.SearcherFactory;
import org.apache.lucene.search.SearcherManager;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.FSDirectory;

/** Indexes, updates and searches at once, while segments merge in the background. */
public final class Lucene {
  private static final int BATCH = 25;

  private Lucene() {}

  public static void main(String[] args) throws Exception {
    int steps = Integer.parseInt(args[0]);
    ExecutorService slices = Executors.newFixedThreadPool(2);
    var factory =
        new SearcherFactory() {
          @Override
          public IndexSearcher newSearcher(IndexReader reader, IndexReader previous) {
            return new IndexSearcher(reader, slices);
          }
        };
    var config = new IndexWriterConfig(new StandardAnalyzer()).setMaxBufferedDocs(10);
    try (var directory = FSDirectory.open(Path.of("index"));
        var writer = new IndexWriter(directory, config);
        var searchers = new SearcherManager(writer, factory)) {
      Workers.sum(worker -> index(writer, searchers, worker, steps));
      writer.forceMerge(1);
      writer.commit();
      Workers.expect("documents", Workers.COUNT * steps, writer.getDocStats().numDocs);
    } finally {
      slices.shutdown();
    }
    System.out.println("done");
  }

  private static long index(IndexWriter writer, SearcherManager searchers, int worker, int steps)
      throws IOException {
    for (int step = 1; step <= steps; step++) {
      writer.addDocument(document(worker, step));
      if (step % BATCH == 0) {
        writer.updateDocument(id(worker, step - 1), document(worker, step - 1));
        writer.updateNumericDocValue(id(worker, step / 2), "rank", -step);
        searchers.maybeRefreshBlocking();
        IndexSearcher searcher = searchers.acquire();
        try {
          var own = new TermQuery(new Term("text", "worker" + worker));
          Workers.expect("own documents", step, searcher.count(own));
          var top = searcher.search(own, 1).scoreDocs[0];
          String found = searcher.storedFields().document(top.doc).get("id");
          Workers.expect("the best hit is its own", true, found.startsWith(worker + "/"));
        } finally {
          searchers.release(searcher);
        }
      }
    }
    return steps;
  }

  private static Document document(int worker, int number) {
    var document = new Document();
    document.add(new StringField("id", id(worker, number).text(), Field.Store.YES));
    String text = "worker" + worker + " wrote word" + number % 7 + " and word" + number % 31;
    document.add(new TextField("text", text, Field.Store.NO));
    document.add(new IntPoint("number", number));
    document.add(new NumericDocValuesField("rank", number));
    return document;
  }

  private static Term id(int worker, int number) {
    return new Term("id", worker + "/" + number);
  }
}
