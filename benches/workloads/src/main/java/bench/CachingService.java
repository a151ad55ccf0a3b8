package bench;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Requests against a cache with turnover, beside so much live data that a full collection is dear.
 * The size is the cached pages; each comes with 2 KiB of other data, which nothing watches.
 */
final class CachingService implements Workload {
  private static final int BLOCKS_PER_PAGE = 8;
  private static final int BLOCK_BYTES = 240;
  private static final int REQUESTS_PER_EVICTION = 4;

  private record Page(long id, List<String> links, byte[] text) {}

  private final Map<Long, Page> pages = new ConcurrentHashMap<>();
  private final SplittableRandom random = new SplittableRandom(0);
  private final byte[][] archive;
  private final int capacity;

  /** The cache holds the {@code capacity} ids below this one. */
  private long nextId;

  /** In a field, so that the JIT compiler cannot leave the map out. */
  private Map<String, String> query;

  CachingService(int capacity) {
    this.capacity = capacity;
    archive = new byte[capacity * BLOCKS_PER_PAGE][BLOCK_BYTES];
    while (nextId < capacity) {
      admit();
    }
  }

  @Override
  public void round() {
    int requests = capacity * 3 / 5;
    int served = 0;
    for (int request = 1; request <= requests; request++) {
      served += serve(nextId - 1 - random.nextInt(capacity)) ? 1 : 0;
      if (request % REQUESTS_PER_EVICTION == 0) {
        pages.remove(nextId - capacity);
        admit();
      }
    }
    Workload.check(served == requests, "each request found its page");
    Workload.check(pages.size() == capacity && archive.length > 0, "the live data stays");
  }

  private boolean serve(long id) {
    query = new HashMap<>();
    query.put("page", Long.toString(id));
    Page page = pages.get(Long.valueOf(query.get("page")));
    return page.id == id && page.links.size() == 1;
  }

  private void admit() {
    List<String> links = new ArrayList<>();
    links.add("home");
    pages.put(nextId, new Page(nextId, links, new byte[100]));
    nextId++;
  }
}
