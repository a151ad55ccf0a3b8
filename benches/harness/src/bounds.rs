//! The bounds on memory. Unlike speed, memory hardly depends on what else the machine does, so a
//! command fails when it passes one. Each check returns what is wrong, if anything.

use anyhow::{Result, ensure};

use crate::column::Column;
use crate::figures::{MIB, number};
use crate::gc::Gc;

/// Peak memory over that of the plain run.
const PEAK: f64 = 1.3;
/// `data-race` adds two longs to each field that can change.
const CONCURRENCY_PEAK: f64 = 2.0;
/// Beside a smaller heap, the agent's fixed cost would decide the ratio.
const LARGE_HEAP: f64 = 100.0 * MIB;

/// Peak memory at ten times the size over that at the size.
pub const GROWTH: f64 = 1.5;

/// Memory at the end of a soak over that after warm-up.
const DRIFT: f64 = 1.1;
/// A few more buffers are no leak, however little there was before.
const DRIFT_SLACK: f64 = 4.0 * MIB;

/// The bounds that a command's runs have passed.
#[derive(Default)]
pub struct Breaches(Vec<String>);

impl Breaches {
    pub fn add(&mut self, subject: &str, breach: Option<String>) {
        self.0.extend(breach.map(|it| format!("{subject}: {it}")));
    }

    /// Fails with each breach, and with each other fault whose condition is true.
    pub fn enforce(mut self, faults: &[(bool, &str)]) -> Result<()> {
        self.0.extend(faults.iter().filter(|(found, _)| *found).map(|&(_, it)| it.to_owned()));
        ensure!(self.0.is_empty(), self.0.join("\n"));
        Ok(())
    }
}

pub fn limits_peak(plain_heap_bytes: f64) -> bool {
    plain_heap_bytes > LARGE_HEAP
}

pub fn peak_bound(column: Column) -> f64 {
    if column == Column::Concurrency { CONCURRENCY_PEAK } else { PEAK }
}

pub fn peak(column: Column, plain_heap_bytes: f64, times_plain: f64) -> Option<String> {
    let bound = peak_bound(column);
    (limits_peak(plain_heap_bytes) && times_plain > bound)
        .then(|| format!("peak memory is {times_plain:.3} times plain, over the bound of {bound}"))
}

pub fn growth(small_bytes: f64, large_bytes: f64) -> Option<String> {
    let growth = large_bytes / small_bytes;
    (growth > GROWTH)
        .then(|| format!("peak memory grows {growth:.3} times, over the bound of {GROWTH}"))
}

pub fn drift(first_bytes: f64, last_bytes: f64) -> Option<String> {
    (last_bytes > (first_bytes * DRIFT).max(first_bytes + DRIFT_SLACK)).then(|| {
        let [first, last] = [first_bytes, last_bytes].map(|it| number(it / MIB));
        format!("rose from {first} to {last} MiB, over the bound of {DRIFT} times")
    })
}

/// Whether the agent caused a full collection in any of the watched runs.
pub fn collections(plain: &[Gc], watched: &[Gc]) -> Option<String> {
    let most = |count: fn(&Gc) -> usize| plain.iter().map(count).max();
    let (requested, needed) = (most(|it| it.requested)?, most(|it| it.needed)?);
    let caused = |gc: &Gc| {
        // Where the program needs full collections by itself, their number varies from run to run.
        let pressed = if needed == 0 { gc.needed } else { 0 };
        gc.forced + gc.requested.saturating_sub(requested) + pressed
    };
    let worst = watched.iter().map(caused).max().filter(|&count| count > 0)?;
    Some(format!("full collections that the agent caused in one run: {worst}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peak_memory_is_bounded_only_beside_a_large_heap() {
        assert!(peak(Column::Default, 101.0 * MIB, 1.31).is_some());
        assert_eq!(peak(Column::Default, 101.0 * MIB, 1.3), None);
        assert_eq!(peak(Column::Default, 100.0 * MIB, 3.0), None);
        assert_eq!(peak(Column::Concurrency, 101.0 * MIB, 2.0), None);
        assert!(peak(Column::Concurrency, 101.0 * MIB, 2.01).is_some());
    }

    #[test]
    fn ten_times_the_size_may_take_half_as_much_again() {
        assert_eq!(growth(200.0, 300.0), None);
        assert!(growth(200.0, 301.0).is_some());
    }

    #[test]
    fn a_drift_must_be_large_as_a_share_and_in_bytes() {
        let drifts = |first, last| drift(first * MIB, last * MIB).is_some();
        assert!(drifts(400.0, 441.0) && drifts(2.0, 7.0));
        assert!(!drifts(400.0, 439.0) && !drifts(2.0, 5.0) && !drifts(400.0, 100.0));
    }

    #[test]
    fn the_programs_own_collections_are_not_the_agents() {
        let gc = |[forced, requested, needed]: [usize; 3]| Gc {
            heap_bytes: 0.0,
            forced,
            requested,
            needed,
        };
        let caused =
            |plain, watched| collections(&[gc(plain)], &[gc(plain), gc(watched)]).is_some();
        assert!(!caused([0, 2, 0], [0, 2, 0]));
        assert!(!caused([0, 0, 3], [0, 0, 4]));
        assert!(caused([0, 2, 3], [1, 2, 3]));
        assert!(caused([0, 2, 0], [0, 3, 0]));
        assert!(caused([0, 2, 0], [0, 2, 1]));
    }

    #[test]
    fn names_every_breach_and_fault() {
        assert!(Breaches::default().enforce(&[(false, "some runs failed")]).is_ok());
        let mut breaches = Breaches::default();
        breaches.add("fop", None);
        breaches.add("h2", Some("too much".into()));
        let error = breaches.enforce(&[(true, "some runs failed")]).unwrap_err();
        assert_eq!(error.to_string(), "h2: too much\nsome runs failed");
    }
}
