package bench;

import java.io.IOException;
import java.util.BitSet;
import java.util.SplittableRandom;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopScoreDocCollectorManager;
import org.apache.lucene.store.ByteBuffersDirectory;

/** Threads run word queries over one Lucene index. The size is each thread's queries. */
final class Search implements Workload {
  private static final int THREADS = 4;
  private static final int DOCUMENTS = 2000;
  private static final int WORDS = 2000;
  private static final int WORDS_PER_DOCUMENT = 60;

  /** For each word the documents that have it, to check Lucene's answers by. */
  private final BitSet[] postings = new BitSet[WORDS];

  private final IndexSearcher searcher;
  private final int queries;

  Search(int queries) throws IOException {
    this.queries = queries;
    for (int word = 0; word < WORDS; word++) {
      postings[word] = new BitSet();
    }
    var random = new SplittableRandom(0);
    var directory = new ByteBuffersDirectory();
    try (var writer = new IndexWriter(directory, new IndexWriterConfig(new StandardAnalyzer()))) {
      for (int id = 0; id < DOCUMENTS; id++) {
        var text = new StringBuilder();
        for (int i = 0; i < WORDS_PER_DOCUMENT; i++) {
          int word = word(random);
          postings[word].set(id);
          text.append(" w").append(word);
        }
        var document = new Document();
        document.add(new TextField("text", text.toString(), Field.Store.NO));
        writer.addDocument(document);
      }
    }
    searcher = new IndexSearcher(DirectoryReader.open(directory));
  }

  @Override
  public void round() throws Exception {
    long right = Workload.sumOver(THREADS, seed -> () -> search(new SplittableRandom(seed)));
    Workload.check(right == (long) THREADS * queries, "each query finds its documents");
  }

  private long search(SplittableRandom random) throws IOException {
    long right = 0;
    for (int i = 0; i < queries; i++) {
      var query = new BooleanQuery.Builder();
      var expected = new BitSet();
      for (int terms = 1 + i % 3; terms > 0; terms--) {
        int word = word(random);
        query.add(new TermQuery(new Term("text", "w" + word)), Occur.SHOULD);
        expected.or(postings[word]);
      }
      var top = searcher.search(query.build(), new TopScoreDocCollectorManager(10, DOCUMENTS));
      right += top.totalHits.value == expected.cardinality() ? 1 : 0;
    }
    return right;
  }

  /** Low numbers are the common words. */
  private static int word(SplittableRandom random) {
    return random.nextInt(1 + random.nextInt(WORDS));
  }
}
