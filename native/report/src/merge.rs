//! One report from those of many JVMs or hosts.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use crate::{Finding, Property, Report, Site, Trace};

impl Report {
    /// Counts add, findings at the same sites become one, and the worst verdict stands.
    /// No reports give an empty one with `runs` 0.
    pub fn merge(reports: impl IntoIterator<Item = Report>) -> Report {
        let mut all = Report { runs: 0, ..Report::default() };
        for report in reports {
            all.absorb(report);
        }
        if !all.complete {
            all.withdraw_claims();
        }
        all
    }

    fn absorb(&mut self, other: Report) {
        self.complete &= other.complete;
        add(&mut self.runs, other.runs);
        self.trace.absorb(other.trace);
        union(&mut self.incomplete_reasons, other.incomplete_reasons);
        union(&mut self.notes, other.notes);
        group(
            &mut self.properties,
            other.properties,
            |property| property.name.clone(),
            Property::absorb,
        );
        self.count_suppressions(other.suppressions);
    }

    pub(crate) fn count_suppressions(&mut self, uses: Vec<crate::SuppressionUse>) {
        group(
            &mut self.suppressions,
            uses,
            |used| used.entry.clone(),
            |kept, new| add(&mut kept.count, new.count),
        );
    }
}

impl Trace {
    fn absorb(&mut self, other: Trace) {
        add(&mut self.threads, other.threads);
        add(&mut self.sync_actions, other.sync_actions);
        add_each(&mut self.sync_by_kind, other.sync_by_kind);
        add(&mut self.dropped, other.dropped);
        add(&mut self.conflicting_writes, other.conflicting_writes);
        add(&mut self.assumed_edges, other.assumed_edges);
        union(&mut self.skipped, other.skipped);
    }
}

impl Property {
    fn absorb(&mut self, other: Property) {
        let open = self.has_open_verdict() || other.has_open_verdict();
        // The orders on show should explain a verdict that still fails the gate.
        if other.orders.is_some()
            && (self.orders.is_none() || self.verdict_suppressed && !other.verdict_suppressed)
        {
            self.orders = other.orders;
        }
        self.verdict = self.verdict.max(other.verdict);
        self.residual_verdict = self.residual_verdict.max(other.residual_verdict);
        self.verdict_suppressed = !open && (self.verdict_suppressed || other.verdict_suppressed);

        self.description = self.description.take().or(other.description);
        self.built_in &= other.built_in;
        self.mon &= other.mon;
        self.ordered &= other.ordered;
        self.t_mon = self.t_mon.zip(other.t_mon).map(|(ours, theirs)| ours && theirs);

        add_each(&mut self.events, other.events);
        union(&mut self.never_matched, other.never_matched);
        self.never_matched.retain(|event| self.events.get(event).is_none_or(|&count| count == 0));
        add(&mut self.assumed_edges, other.assumed_edges);
        add(&mut self.slices, other.slices);
        add(&mut self.unordered_events, other.unordered_events);
        add(&mut self.suppressed, other.suppressed);

        group(
            &mut self.warnings,
            other.warnings,
            |warning| Finding::Warning(warning).key(),
            |kept, mut new| {
                if worth(Finding::Warning(&new)) > worth(Finding::Warning(kept)) {
                    std::mem::swap(kept, &mut new);
                }
                add(&mut kept.count, new.count);
                kept.verdict = kept.verdict.max(new.verdict);
                kept.orders = kept.orders.take().or(new.orders);
            },
        );
        group(
            &mut self.violations,
            other.violations,
            |violation| Finding::Violation(violation).key(),
            |kept, mut new| {
                if worth(Finding::Violation(&new)) > worth(Finding::Violation(kept)) {
                    std::mem::swap(kept, &mut new);
                }
                add(&mut kept.count, new.count);
                kept.verdict = kept.verdict.max(new.verdict);
            },
        );
    }
}

/// How much an example of a finding tells its reader. The best one is kept.
fn worth(finding: Finding<'_>) -> [usize; 5] {
    let sites = finding.sites();
    let count = |has: fn(&Site) -> bool| sites.iter().filter(|site| has(site)).count();
    [
        matches!(finding, Finding::Warning(warning) if warning.deadlocked).into(),
        matches!(finding, Finding::Warning(warning) if !warning.predicted).into(),
        count(|site| !site.location.library),
        count(|site| site.test.is_some()),
        count(|site| !site.stack_sample.is_empty()),
    ]
}

pub(crate) fn add(total: &mut u64, more: u64) {
    *total = total.saturating_add(more);
}

fn add_each(totals: &mut BTreeMap<String, u64>, more: BTreeMap<String, u64>) {
    for (name, count) in more {
        add(totals.entry(name).or_default(), count);
    }
}

fn union<T: Clone + Eq + Hash>(items: &mut Vec<T>, more: Vec<T>) {
    group(items, more, T::clone, |_, _| {});
}

/// Appends `more` to `items`, combining each with an earlier item of the same key if there is one.
fn group<T, K: Eq + Hash>(
    items: &mut Vec<T>,
    more: Vec<T>,
    key: impl Fn(&T) -> K,
    combine: impl Fn(&mut T, T),
) {
    if more.is_empty() {
        return;
    }
    let mut index: HashMap<K, usize> = items.iter().map(&key).zip(0..).collect();
    for item in more {
        match index.entry(key(&item)) {
            Entry::Occupied(place) => combine(&mut items[*place.get()], item),
            Entry::Vacant(place) => {
                place.insert(items.len());
                items.push(item);
            }
        }
    }
}
