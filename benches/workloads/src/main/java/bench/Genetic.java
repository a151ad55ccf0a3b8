package bench;

import io.jenetics.Chromosome;
import io.jenetics.DoubleChromosome;
import io.jenetics.DoubleGene;
import io.jenetics.Genotype;
import io.jenetics.MeanAlterer;
import io.jenetics.Mutator;
import io.jenetics.Phenotype;
import io.jenetics.engine.Engine;
import io.jenetics.engine.EvolutionResult;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;

/**
 * Two Jenetics evolutions side by side. A pool scores each new individual in several tasks, and the
 * evolution's thread runs one more on each generation's best. The size is the generations.
 */
record Genetic(int generations) implements Workload {
  private static final int POPULATION = 50;
  private static final int GENES = 200;
  private static final int GENES_PER_TASK = 4;
  private static final int WORKERS = 15;

  @Override
  public void round() {
    ForkJoinPool pool = new ForkJoinPool(WORKERS);
    Executor ownThread = job -> new Thread(job).start();
    var first = CompletableFuture.supplyAsync(() -> evolve(pool), ownThread);
    var second = CompletableFuture.supplyAsync(() -> evolve(pool), ownThread);
    double cost = first.thenCombine(second, Math::max).join();
    pool.shutdown();
    // A gene that is uniform in [-1, 1] costs a third.
    Workload.check(cost < GENES / 3.0 / 2, "the evolutions beat chance");
  }

  private double evolve(Executor pool) {
    EvolutionResult<DoubleGene, Double> last =
        Engine.builder(Genetic::cost, DoubleChromosome.of(-1, 1, GENES))
            .populationSize(POPULATION)
            .minimizing()
            .alterers(new Mutator<>(0.03), new MeanAlterer<>(0.6))
            .executor(pool)
            .build()
            .stream()
            .limit(generations)
            .peek(result -> audit(result.bestPhenotype()))
            .reduce((earlier, later) -> later)
            .orElseThrow();
    Workload.check(last.generation() == generations, "each generation ran");
    return last.bestFitness();
  }

  private static void audit(Phenotype<DoubleGene, Double> best) {
    double error = task(best.genotype(), 0, GENES) - best.fitness();
    Workload.check(Math.abs(error) < 1e-9, "the best individual has its own score");
  }

  private static double cost(Genotype<DoubleGene> individual) {
    double cost = 0;
    for (int from = 0; from < GENES; from += GENES_PER_TASK) {
      cost += task(individual, from, from + GENES_PER_TASK);
    }
    return cost;
  }

  private static double task(Genotype<DoubleGene> individual, int from, int to) {
    Chromosome<DoubleGene> genes = individual.chromosome();
    double cost = 0;
    for (int i = from; i < to; i++) {
      double gene = genes.get(i).doubleValue();
      cost += gene * gene;
    }
    return cost;
  }
}
