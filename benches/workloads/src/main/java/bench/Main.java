package bench;

/** Arguments: {@code WORKLOAD SIZE ROUNDS}. Prints {@code round MILLISECONDS} after each round. */
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    try {
      Workload workload = create(args[0], Integer.parseInt(args[1]));
      for (int left = Integer.parseInt(args[2]); left > 0; left--) {
        long start = System.nanoTime();
        workload.round();
        long time = System.nanoTime() - start;
        System.out.println("round ".concat(Double.toString(time / 1e6)));
      }
    } catch (Throwable e) {
      // A workload's threads would keep the JVM alive.
      e.printStackTrace();
      System.exit(1);
    }
  }

  private static Workload create(String name, int size) throws Exception {
    return switch (name) {
      case "actors" -> new Actors(size);
      case "genetic" -> new Genetic(size);
      case "fop" -> new Typesetting(size);
      case "h2" -> new Bank(size);
      case "lucene" -> new Search(size);
      case "bakery" -> new Example("Bakery", false, 4, size);
      case "bakery-faulty" -> new Example("Bakery", true, 4, size);
      case "prods-cons" -> new Example("ProducerConsumer", false, 14, size);
      case "prods-cons-faulty" -> new Example("ProducerConsumer", true, 14, size);
      case "iterators" -> new Iterators(size);
      case "caching-service" -> new CachingService(size);
      case "fresh-maps" -> new FreshMaps(size);
      case "shared-reads" -> new SharedReads(size);
      case "short-pipelines" -> new ShortPipelines(size);
      case "javac" -> new Javac();
      case "events" -> Growth.events(size);
      case "objects" -> Growth.objects(size);
      case "threads" -> Growth.virtualThreads(size);
      case "ordered" -> Planted::ordered;
      case "unordered" -> Planted::unordered;
      case "overlapping" -> Planted::overlapping;
      default -> throw new IllegalArgumentException("no workload is called " + name);
    };
  }
}
