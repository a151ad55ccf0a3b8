//! Violations and verdicts, and which findings each verdict rests on.

use std::collections::{BTreeMap, BTreeSet};

use crate::action::SiteId;
use crate::limits::Limit;
use crate::outcome::{Occurrence, Operand, Verdict, Violation, Witness};
use crate::store::id;

id!(WarningId);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WarningRef {
    Listed(WarningId),
    /// Any of those that the limit on findings left out.
    Unlisted,
}

impl WarningRef {
    pub fn listed(self) -> Option<WarningId> {
        if let WarningRef::Listed(id) = self { Some(id) } else { None }
    }
}

/// Violations are grouped by this.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ViolationKey {
    pub site: SiteId,
    pub at_exit: bool,
}

#[derive(Clone, Default)]
pub struct Ledger {
    /// In the order in which they were found.
    pub violations: Vec<(ViolationKey, Violation)>,
    places: BTreeMap<ViolationKey, usize>,
    pub witnesses: BTreeMap<ViolationKey, Witness>,
    pub by_violation: BTreeMap<ViolationKey, Verdict>,
    pub by_warning: BTreeMap<WarningId, Verdict>,
    /// The worst verdict that rests on no listed finding.
    pub residual: Option<Verdict>,
    /// How often each limit was met, indexed by its discriminant.
    pub hits: [u64; Limit::ALL.len()],
    /// The violations that the ledger into which this one will be merged lists.
    inherited: BTreeSet<ViolationKey>,
    /// The limit on violations, and on witnesses.
    capacity: usize,
    pub bytes: usize,
}

impl Ledger {
    pub fn new(capacity: usize) -> Self {
        Ledger { capacity, ..Ledger::default() }
    }

    pub fn hit(&mut self, limit: Limit) {
        self.hits[limit as usize] += 1;
    }

    /// Counts violated slices. `describe` is called only for the first with this key.
    pub fn violation(
        &mut self,
        key: ViolationKey,
        count: u64,
        describe: impl FnOnce() -> Violation,
    ) {
        if let Some(&place) = self.places.get(&key) {
            self.violations[place].1.count += count;
        } else if self.violations.len() < self.capacity {
            let violation = Violation { count, ..describe() };
            self.bytes += size_of::<Violation>() + weight(&violation.history);
            self.places.insert(key, self.violations.len());
            self.violations.push((key, violation));
        } else {
            self.hit(Limit::Findings);
        }
    }

    /// Counts more slices for a violation, if that is listed.
    pub fn add_to(&mut self, key: ViolationKey, count: u64) {
        if let Some(&place) = self.places.get(&key) {
            self.violations[place].1.count += count;
        }
    }

    pub fn witness(&mut self, key: ViolationKey, describe: impl FnOnce() -> Witness) {
        if self.witnesses.len() < self.capacity.max(1) && !self.witnesses.contains_key(&key) {
            let witness = describe();
            self.bytes +=
                size_of::<Witness>() + weight(&witness.passing) + weight(&witness.failing);
            self.witnesses.insert(key, witness);
        }
    }

    /// Enters the verdict of a slice with these findings.
    pub fn verdict(
        &mut self,
        verdict: Verdict,
        warnings: &[WarningRef],
        violation: Option<ViolationKey>,
    ) {
        let listed =
            violation.filter(|key| self.places.contains_key(key) || self.inherited.contains(key));
        if let Some(key) = listed {
            raise(&mut self.by_violation, key, verdict);
        }
        for warning in warnings.iter().filter_map(|warning| warning.listed()) {
            raise(&mut self.by_warning, warning, verdict);
        }
        let unlisted = warnings.contains(&WarningRef::Unlisted) || listed != violation;
        if unlisted || (warnings.is_empty() && violation.is_none()) {
            self.residual = self.residual.max(Some(verdict));
        }
    }

    /// Whether each of these warnings is known to be in a slice that is order-dependent, or worse.
    pub fn proves(&self, warnings: &[WarningRef]) -> bool {
        let verdict = |warning: &WarningRef| match *warning {
            WarningRef::Unlisted => self.residual,
            WarningRef::Listed(id) => self.by_warning.get(&id).copied(),
        };
        !warnings.is_empty() && warnings.iter().all(|w| verdict(w) >= Some(Verdict::OrderDependent))
    }

    /// Lets verdicts rest on the violations of `other`, into which this will be merged.
    pub fn know(&mut self, other: &Ledger) {
        self.inherited.extend(other.violations[self.inherited.len()..].iter().map(|(key, _)| key));
    }

    pub fn merge(&mut self, other: Ledger) {
        for (key, violation) in other.violations {
            self.violation(key, violation.count, || violation);
        }
        other.witnesses.into_iter().for_each(|(key, witness)| self.witness(key, || witness));
        other.by_violation.into_iter().for_each(|(key, v)| self.verdict(v, &[], Some(key)));
        other.by_warning.into_iter().for_each(|(id, v)| raise(&mut self.by_warning, id, v));
        self.residual = self.residual.max(other.residual);
        self.hits.iter_mut().zip(other.hits).for_each(|(hits, more)| *hits += more);
    }
}

/// Roughly, the heap that these occurrences hold.
pub fn weight<'a>(occurrences: impl IntoIterator<Item = &'a Occurrence>) -> usize {
    let operand =
        |o: &Operand| size_of_val(o) + o.label.len() + o.text.as_deref().map_or(0, str::len);
    let one = |o: &Occurrence| size_of_val(o) + o.operands.iter().map(operand).sum::<usize>();
    occurrences.into_iter().map(one).sum()
}

fn raise<K: Ord>(verdicts: &mut BTreeMap<K, Verdict>, key: K, verdict: Verdict) {
    let worst = verdicts.entry(key).or_insert(verdict);
    *worst = verdict.max(*worst);
}
