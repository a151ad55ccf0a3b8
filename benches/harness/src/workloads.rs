//! The workloads of `benches/workloads`, with their sizes, properties and targets.

use crate::lab::spec_options;
use crate::program::{Program, Source, Targets};

pub const ITERATOR_SPECS: &[&str] = &["has-next", "safe-iterator"];
pub const RESOURCE_SPECS: &[&str] = &["benches/workloads/specs/resource.toml"];

const SPRING_BOOT: &str = "spring-boot";
const LEAST_HEAP_KIB: u64 = 64 << 10;

pub struct Workload {
    pub name: &'static str,
    specs: &'static [&'static str],
    /// What it counts is in the workload's class.
    size: u64,
    quick_size: u64,
    warmups: usize,
    rounds: usize,
    /// Under its specs, or under the default checks if it has none.
    target: Option<f64>,
    /// A fixed heap of this many KiB for each unit of the size.
    heap_kib: Option<u64>,
}

pub const ALL: [Workload; 16] = {
    const ACTORS: &[&str] = &["benches/workloads/specs/actors.toml"];
    const GENETIC: &[&str] = &["benches/workloads/specs/genetic.toml"];
    const BAKERY: &[&str] = &["examples/bakery/bakery.toml"];
    const BUFFER: &[&str] = &["examples/producer-consumer/producer-consumer.toml"];
    [
        // Its 64 threads leave the JIT compilers little time, so it is slow to warm up.
        Workload::new("actors", ACTORS, [200_000, 1000], [8, 3]).target(1.3),
        Workload::new("genetic", GENETIC, [5000, 40], [1, 1]).target(1.5),
        Workload::new("fop", ITERATOR_SPECS, [34, 2], [3, 3]).target(1.2),
        Workload::new("h2", ITERATOR_SPECS, [2500, 50], [3, 3]).target(1.5),
        Workload::new("lucene", ITERATOR_SPECS, [5000, 100], [3, 3]).target(1.5),
        Workload::new("bakery", BAKERY, [50_000, 500], [1, 3]).target(5.0),
        Workload::new("prods-cons", BUFFER, [2000, 100], [10, 10]).target(3.0),
        Workload::new("bakery-faulty", BAKERY, [50_000, 500], [1, 3]).target(5.0),
        Workload::new("prods-cons-faulty", BUFFER, [2000, 100], [10, 10]).target(3.0),
        Workload::new("iterators", ITERATOR_SPECS, [5_000_000, 50_000], [1, 3]),
        Workload::new("caching-service", &[], [500_000, 2000], [5, 5]).target(1.5).heap_kib(6),
        Workload::new("fresh-maps", &[], [500_000, 2000], [5, 5]).target(1.3),
        Workload::new("shared-reads", &[], [100_000, 1000], [5, 5]).target(2.5),
        Workload::new("short-pipelines", &[], [200_000, 2000], [5, 5]).target(2.0),
        Workload::new("javac", &[], [1, 1], [0, 1]).target(1.5),
        Workload::new(SPRING_BOOT, &[], [1, 1], [0, 1]).target(1.4),
    ]
};

pub fn named(name: &str) -> Option<&'static Workload> {
    ALL.iter().find(|workload| workload.name == name)
}

/// One round of a workload, which the table need not have.
pub fn single(name: &str, specs: &[&str], size: u64) -> Program {
    let source = if name == SPRING_BOOT { Source::Spring } else { Source::Own { size } };
    Program { specs: spec_options(specs), ..Program::new(name.into(), source) }
}

impl Workload {
    const fn new(
        name: &'static str,
        specs: &'static [&'static str],
        [size, quick_size]: [u64; 2],
        [warmups, rounds]: [usize; 2],
    ) -> Workload {
        Workload { name, specs, size, quick_size, warmups, rounds, target: None, heap_kib: None }
    }

    const fn target(self, times_plain: f64) -> Workload {
        Workload { target: Some(times_plain), ..self }
    }

    const fn heap_kib(self, each: u64) -> Workload {
        Workload { heap_kib: Some(each), ..self }
    }

    pub fn program(&self, quick: bool, scale: f64) -> Program {
        let scaled = if quick { 0 } else { (self.size as f64 * scale) as u64 };
        let size = scaled.max(self.quick_size);
        let mut program = single(self.name, self.specs, size);
        if let Some(each) = self.heap_kib {
            let heap = (each * size).max(LEAST_HEAP_KIB);
            program.jvm_args = vec![format!("-Xms{heap}k"), format!("-Xmx{heap}k")];
        }
        if quick {
            return program;
        }
        let targets = Targets { properties: self.target, defaults: None };
        Program { warmups: self.warmups, rounds: self.rounds, targets, ..program }
    }
}
