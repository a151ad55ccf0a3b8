//! The workloads of `benches/workloads`, with their sizes and properties.

use crate::program::{Program, Source};

pub const ITERATOR_SPECS: &[&str] = &["has-next", "safe-iterator"];
pub const RESOURCE_SPECS: &[&str] = &["benches/workloads/specs/resource.toml"];

pub struct Workload {
    pub name: &'static str,
    specs: &'static [&'static str],
    /// What it counts is in the workload's class.
    size: u64,
    quick_size: u64,
    warmups: usize,
    rounds: usize,
}

pub const ALL: [Workload; 11] = {
    const ACTORS: &[&str] = &["benches/workloads/specs/actors.toml"];
    const GENETIC: &[&str] = &["benches/workloads/specs/genetic.toml"];
    const BAKERY: &[&str] = &["examples/bakery/bakery.toml"];
    const BUFFER: &[&str] = &["examples/producer-consumer/producer-consumer.toml"];
    [
        Workload::new("actors", ACTORS, [200_000, 1000], [1, 1]),
        Workload::new("genetic", GENETIC, [5000, 40], [1, 1]),
        Workload::new("fop", ITERATOR_SPECS, [34, 2], [3, 3]),
        Workload::new("h2", ITERATOR_SPECS, [2500, 50], [3, 3]),
        Workload::new("lucene", ITERATOR_SPECS, [5000, 100], [3, 3]),
        Workload::new("bakery", BAKERY, [50_000, 500], [1, 3]),
        Workload::new("prods-cons", BUFFER, [2000, 100], [10, 10]),
        Workload::new("bakery-faulty", BAKERY, [50_000, 500], [1, 3]),
        Workload::new("prods-cons-faulty", BUFFER, [2000, 100], [10, 10]),
        Workload::new("iterators", ITERATOR_SPECS, [5_000_000, 50_000], [1, 3]),
        Workload::new("javac", &[], [1, 1], [0, 1]),
    ]
};

pub fn named(name: &str) -> Option<&'static Workload> {
    ALL.iter().find(|workload| workload.name == name)
}

/// One round of a workload that the table does not have.
pub fn single(name: &str, specs: &'static [&'static str], size: u64) -> Program {
    Program { name: name.into(), source: Source::Own { size }, specs, warmups: 0, rounds: 1 }
}

impl Workload {
    const fn new(
        name: &'static str,
        specs: &'static [&'static str],
        [size, quick_size]: [u64; 2],
        [warmups, rounds]: [usize; 2],
    ) -> Workload {
        Workload { name, specs, size, quick_size, warmups, rounds }
    }

    pub fn program(&self, quick: bool, scale: f64) -> Program {
        if quick {
            return single(self.name, self.specs, self.quick_size);
        }
        let size = ((self.size as f64 * scale) as u64).max(self.quick_size);
        Program {
            warmups: self.warmups,
            rounds: self.rounds,
            ..single(self.name, self.specs, size)
        }
    }
}
