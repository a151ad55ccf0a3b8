//! Finds, by replay, synchronization that the properties need and none that they do not.

use std::io::{Read, Seek};

use heddle_core::action::{Action, Kind, ObjectId, Sink, ThreadId};
use heddle_core::names::Definition;
use heddle_core::outcome::{Finding, Outcome};
use heddle_core::{Analysis, Limits};
use heddle_options::Kinds;
use heddle_spec::Spec;

use crate::{Consumer, Error, Filter, Trace};

pub struct Minimizer<'a, R> {
    pub trace: &'a mut Trace<R>,
    pub specs: &'a [Spec],
    /// Keeps all synchronization.
    pub full: &'a Filter,
    /// What the trace gives under `full`.
    pub baseline: &'a Outcome,
}

impl<R: Read + Seek> Minimizer<'_, R> {
    /// Of `kinds`, which has the dearest first.
    pub fn kinds(&mut self, kinds: &[Kind]) -> Result<Filter, Error> {
        let full = self.full;
        // A frozen object is in the trace under a new id, so a replay would never miss `finals`.
        let (kept, tried): (Vec<_>, Vec<_>) = kinds.iter().partition(|&&it| it == Kind::Finals);
        let filter = |kinds: &[Kind]| Filter {
            kinds: Kinds::from_iter(kinds.iter().chain(&kept).copied()),
            ..full.clone()
        };
        Ok(filter(&minimal(&tried, |kinds| self.suffices(&filter(kinds)))?))
    }

    /// Of `methods`, which has the dearest first. `None` if no option can say the answer.
    pub fn methods(
        &mut self,
        within: &Filter,
        methods: &[String],
    ) -> Result<Option<Filter>, Error> {
        // No method has the empty name, and a list that is not empty narrows.
        let filter = |methods: &[String]| Filter {
            sync_sites: [methods, &[String::new()]].concat(),
            ..within.clone()
        };
        let mut sync_sites = minimal(methods, |methods| self.suffices(&filter(methods)))?;
        sync_sites.sort();
        let sayable = |method: &String| !method.contains('+') && !method.ends_with('.');
        let sayable = !sync_sites.is_empty() && sync_sites.iter().all(sayable);
        Ok(sayable.then(|| Filter { sync_sites, ..within.clone() }))
    }

    /// Whether no more events are unordered under `filter` than with all synchronization.
    fn suffices(&mut self, filter: &Filter) -> Result<bool, Error> {
        let properties = self.specs.iter().map(|spec| spec.property.clone()).collect();
        let analysis = Analysis::new(properties, Limits::default());
        let mut trial = Trial { analysis, baseline: self.baseline, failed: false };
        let _ = self.trace.replay(self.specs, filter, &mut trial)?;
        if trial.failed {
            return Ok(false);
        }
        let outcome = trial.analysis.outcome();
        let mut properties = outcome.properties.iter().zip(&self.baseline.properties);
        Ok(outcome.complete() >= self.baseline.complete()
            && properties.all(|(now, before)| now.unordered_events <= before.unordered_events))
    }
}

/// A part of `items` that suffices, and from which no single item can go. Earlier items go first.
///
/// Whole ranges are tried before their halves, so that k items of n take about k log n trials.
fn minimal<T: Clone, E>(
    items: &[T],
    mut suffices: impl FnMut(&[T]) -> Result<bool, E>,
) -> Result<Vec<T>, E> {
    let mut kept = items.to_vec();
    // The items before `needed` have each failed a trial; `spans` divides the rest.
    let (mut needed, mut spans) = (0, vec![kept.len()]);
    let mut stale = false;
    while let Some(span) = spans.pop().filter(|&span| span > 0) {
        let without = [&kept[..needed], &kept[needed + span..]].concat();
        if suffices(&without)? {
            kept = without;
            stale |= needed > 0;
        } else if span > 1 {
            spans.extend([span - span / 2, span / 2]);
        } else {
            needed += 1;
        }
        // Leaving out a step that overwrites can add order, so an item may be needed no longer.
        if spans.is_empty() && std::mem::take(&mut stale) {
            (needed, spans) = (0, vec![1; kept.len()]);
        }
    }
    Ok(kept)
}

/// Stops at the first warning of a property that had none.
struct Trial<'a> {
    analysis: Analysis,
    baseline: &'a Outcome,
    failed: bool,
}

impl Sink for Trial<'_> {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        self.analysis.act(thread, action);
        for finding in self.analysis.take_findings() {
            if let Finding::Warning { property, .. } = finding {
                self.failed |= self.baseline.properties[usize::from(property)].ordered;
            }
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.analysis.free(id);
    }
}

impl Consumer for Trial<'_> {
    fn define(&mut self, _: Definition) {}

    fn incomplete(&mut self, _: &str) {}

    fn is_done(&self) -> bool {
        self.failed
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::minimal;

    #[test]
    fn a_few_of_many_take_few_trials() {
        let (items, needed, mut trials) = (Vec::from_iter(0..1000), [3, 500, 999], 0);
        let kept = minimal(&items, |kept| {
            trials += 1;
            Ok::<_, Infallible>(needed.iter().all(|item| kept.contains(item)))
        });
        assert_eq!(kept, Ok(needed.to_vec()));
        assert!(trials < 70, "{trials}");
    }

    #[test]
    fn no_single_item_can_go_under_any_test() {
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let table: Vec<_> = (0..64).map(|set| set == 63 || rng.u8(..3) == 0).collect();
            let suffices = |items: &[usize]| table[items.iter().sum::<usize>()];
            let Ok(kept) =
                minimal(&[1, 2, 4, 8, 16, 32], |items| Ok::<_, Infallible>(suffices(items)));
            assert!(suffices(&kept));
            assert!(kept.iter().all(|item| !table[kept.iter().sum::<usize>() - item]), "{seed}");
        }
    }
}
