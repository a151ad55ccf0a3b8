//! Findings, in the terms of the outcome.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cohort::CohortId;
use super::instance::InstanceId;
use super::ledger::{WarningId, WarningRef, weight};
use super::search::{Reach, abridge};
use super::{Checker, Memory, Pace};
use crate::action::{SiteId, Value};
use crate::limits::Limit;
use crate::outcome::{
    Finding, LimitHit, Occurrence, Operand, PropertyOutcome, Thread, Verdict, Violation, Warning,
    Witness,
};
use crate::store::{Id, vec_bytes};
use crate::timeline::{Record, Timeline};

/// How many of the events that led to a violation are shown.
const SHOWN_EVENTS: usize = 32;

/// An earlier event that the current one is unordered with.
#[derive(Clone, Copy)]
pub struct Clash {
    pub earlier: Record,
    /// A slice that holds both; `None` for a plain property.
    pub slice: Option<InstanceId>,
    /// A cohort whose other slices may have such a pair too.
    pub cohort: Option<CohortId>,
}

#[derive(Default)]
pub struct Warnings {
    list: Vec<Warning>,
    by_sites: FxHashMap<(SiteId, SiteId), WarningId>,
    pub bytes: usize,
}

/// Parameters and their values.
type Values = [(usize, Value)];

impl Checker {
    /// The outcome so far. Adds the limits that were met to `hits`.
    pub fn outcome(&self, timeline: &Timeline, hits: &mut Vec<LimitHit>) -> PropertyOutcome {
        let mut ledger = self.judge_all(false, timeline);
        self.add_kept_violations(&mut ledger);
        let met = Limit::ALL.into_iter().filter(|&limit| ledger.hits[limit as usize] > 0);
        hits.extend(met.clone().map(|limit| LimitHit {
            limit,
            property: Some(self.index),
            value: self.limits.get(limit),
            count: ledger.hits[limit as usize],
        }));
        let lossy = self.resumed || met.into_iter().any(Limit::loses_events);
        let least = if lossy { Verdict::Unknown } else { Verdict::Holds };
        let residual = ledger.residual.map_or(least, |residual| residual.max(least));
        let tied = ledger.by_warning.values().chain(ledger.by_violation.values());
        let monitored = |verdict: Verdict| self.property.dfa.as_ref().map(|_| verdict);
        let warning = |(index, warning): (usize, &Warning)| {
            let verdict =
                ledger.by_warning.get(&WarningId::at(index)).copied().unwrap_or(Verdict::Holds);
            Warning { verdict: monitored(verdict), ..warning.clone() }
        };
        let violation = |(key, violation)| {
            let verdict = ledger.by_violation.get(&key).copied().unwrap_or(Verdict::Unknown);
            Violation { verdict, ..violation }
        };
        PropertyOutcome {
            events: self.rules.iter().map(|rule| rule.count).collect(),
            slices: self.slices,
            ordered: self.unordered_events == 0,
            unordered_events: self.unordered_events,
            verdict: monitored(tied.copied().fold(residual, Verdict::max)),
            residual_verdict: monitored(residual),
            warnings: (0..).zip(&self.warnings.list).map(warning).collect(),
            violations: ledger.violations.into_iter().map(violation).collect(),
            order_dependent: ledger.witnesses.into_values().collect(),
        }
    }

    /// Adds the findings that are new since the last call to `news`.
    #[inline]
    pub fn announce(&mut self, news: &mut Vec<Finding>) {
        let (property, (warnings, violations)) = (self.index, self.announced);
        for warning in &self.warnings.list[warnings..] {
            news.push(Finding::Warning { property, warning: Box::new(warning.clone()) });
        }
        for (_, violation) in &self.ledger.violations[violations..] {
            news.push(Finding::Violation { property, violation: Box::new(violation.clone()) });
        }
        self.announced = (self.warnings.list.len(), self.ledger.violations.len());
    }

    /// Whether it lists a warning at the same pair of sites.
    pub fn has_warned(&self, Warning { first, second, .. }: &Warning) -> bool {
        let sites = (first.site.min(second.site), first.site.max(second.site));
        self.warnings.by_sites.contains_key(&sites)
    }

    /// Its warnings, without their verdicts.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings.list
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.announced != (self.warnings.list.len(), self.ledger.violations.len())
    }

    /// Turns what `later` was found unordered with into warnings. A plain property gives `object`.
    #[cold]
    pub(super) fn report(&mut self, later: Record, object: Option<Value>, timeline: &Timeline) {
        if self.pace != Pace::Live {
            self.doubted = false;
            return self.found.clear();
        }
        let mut found = std::mem::take(&mut self.found);
        // A dropped event can hide a pair of sites, but not that this event is unordered.
        if std::mem::take(&mut self.doubted) && found.is_empty() {
            self.ledger.hit(Limit::Concurrent);
        }
        let mut counted = self.memory.counted.remove(&later.seq()).unwrap_or_default();
        self.unordered_events += u64::from(counted.is_empty() && !found.is_empty());
        for Clash { earlier, slice, cohort } in found.drain(..) {
            let values = |checker: &Self| match slice {
                Some(slice) => checker.memory.lattice.values(slice),
                None => Vec::from_iter(object.map(|object| (0, object))),
            };
            let accident = timeline.accident(earlier.span());
            if timeline.predicting.is_some() && accident.is_none() {
                continue;
            }
            let sites = (earlier.site().min(later.site()), earlier.site().max(later.site()));
            let warning = match self.warnings.by_sites.get(&sites) {
                Some(&id) => WarningRef::Listed(id),
                None if self.warnings.list.len() >= self.limits.findings => WarningRef::Unlisted,
                None => {
                    let warning = self.warning(earlier, later, &values(self), timeline);
                    let warning = Warning { accident, ..warning };
                    WarningRef::Listed(self.warnings.add(sites, warning))
                }
            };
            if !counted.contains(&warning) {
                counted.push(warning);
                match warning {
                    WarningRef::Listed(id) => self.warnings.list[id.index()].count += 1,
                    WarningRef::Unlisted => self.ledger.hit(Limit::Findings),
                }
                if self.told.is_some() && later.seq() == self.seq {
                    let mut occurrence = self.occurrence(earlier, &values(self), timeline);
                    let alive = slice.map_or_else(
                        || Vec::from_iter(object),
                        |slice| self.memory.lattice.alive(slice),
                    );
                    let gone =
                        occurrence.operands.iter_mut().filter(|it| !alive.contains(&it.value));
                    gone.for_each(|operand| operand.life = None);
                    self.told.get_or_insert_default().push(occurrence);
                }
            }
            if self.clashes[later.event()] >> earlier.event() & 1 != 0 {
                slice.into_iter().for_each(|slice| self.taint(slice, warning));
                cohort.into_iter().for_each(|cohort| self.taint_cohort(cohort, warning));
            }
        }
        self.found = found;
        if self.forms_late && !counted.is_empty() {
            self.memory.counted.insert(later.seq(), counted);
            self.litter += 1;
        }
    }

    pub(super) fn taint(&mut self, slice: InstanceId, warning: WarningRef) {
        let lattice = &mut self.memory.lattice;
        if lattice[slice].track().is_none_or(|track| !track.warnings.contains(&warning)) {
            lattice.edit(slice, |instance| instance.track_mut().warnings.push(warning));
        }
    }

    fn taint_cohort(&mut self, id: CohortId, warning: WarningRef) {
        let cohorts = &mut self.memory.cohorts;
        let cohort = &mut cohorts.cohorts[id];
        if !cohort.warnings.contains(&warning) {
            cohort.warnings.push(warning);
        }
        cohort.groups.iter().for_each(|&group| cohorts.groups[group].standing.suspect = true);
        self.litter += cohorts.regroup(id);
    }

    /// The warnings that make the slice suspect.
    pub(super) fn warnings_of(&self, slice: InstanceId) -> SmallVec<[WarningRef; 2]> {
        let Memory { lattice, cohorts, .. } = &self.memory;
        let instance = &lattice[slice];
        let mut warnings = instance.track().map(|track| track.warnings.clone()).unwrap_or_default();
        if let Some(group) = instance.group()
            && self.standing(slice).suspect
        {
            warnings.extend_from_slice(&cohorts.cohorts[cohorts.group(group).cohort].warnings);
            warnings.sort_unstable();
            warnings.dedup();
        }
        warnings
    }

    /// The site of the slice's last event.
    pub(super) fn last_site(&self, slice: InstanceId) -> SiteId {
        let Memory { lattice, words, .. } = &self.memory;
        let run = lattice
            .sources(slice)
            .filter_map(|source| lattice[source].run)
            .max_by_key(|run| run.end);
        run.and_then(|run| words.records(run).next())
            .map_or(Occurrence::NO_SITE, |last| last.site())
    }

    /// Describes a slice that its event at `seq`, or else `exit`, has violated.
    pub(super) fn violation(
        &self,
        slice: InstanceId,
        seq: u64,
        exit: Option<usize>,
        timeline: &Timeline,
    ) -> Violation {
        let lattice = &self.memory.lattice;
        let values = lattice.values(slice);
        let mut events = self.window(slice, 0);
        let mut length =
            self.length(slice) - events.iter().filter(|r| r.seq() > seq).count() as u64;
        events.retain(|record| record.seq() <= seq);
        let floors = || lattice.sources(slice).flat_map(|source| lattice[source].floor());
        let gaps_until = lattice[slice].track().map_or(0, |track| track.gaps_until);
        if gaps_until == 0 && !floors().any(|record| self.creates(record)) {
            let start = events.iter().position(|&record| self.creates(record)).unwrap_or(0);
            events.drain(..start);
            if floors().all(|old| events.first().is_some_and(|first| old.seq() < first.seq())) {
                length = events.len() as u64;
            }
        }
        // Where one part's history is trimmed, the others' alone would mislead.
        let whole = floors().map(Record::seq).fold(gaps_until, u64::max);
        events.retain(|record| record.seq() > whole);
        let shown = &events[events.len().saturating_sub(SHOWN_EVENTS)..];
        let history = self.order(shown, exit, &values, timeline);
        let certain = !self.resumed && !self.is_suspect(slice);
        Violation {
            count: 0,
            at: history.last().cloned().unwrap_or_else(|| nowhere(0)),
            bindings: self.bindings(&values, timeline),
            history,
            omitted: length - shown.len() as u64,
            verdict: if certain { Verdict::Violated } else { Verdict::Unknown },
        }
    }

    /// Describes a passing and a failing order. `exit` is the event that fails, if it is one.
    pub(super) fn witness(
        &self,
        slice: InstanceId,
        mut orders: [Reach; 2],
        exit: Option<usize>,
        timeline: &Timeline,
    ) -> Witness {
        abridge(&mut orders);
        let values = self.memory.lattice.values(slice);
        let [passing, failing] = orders.map(|reach| reach.path);
        let listed = self.warnings_of(slice).into_iter().filter_map(WarningRef::listed);
        Witness {
            bindings: self.bindings(&values, timeline),
            passing: self.order(&passing, exit, &values, timeline),
            failing: self.order(&failing, exit, &values, timeline),
            omitted: self.length(slice) - passing.len() as u64,
            warnings: listed.map(WarningId::index).collect(),
        }
    }

    pub(super) fn occurrence(
        &self,
        record: Record,
        values: &Values,
        timeline: &Timeline,
    ) -> Occurrence {
        let declared = &self.property.events[record.event()];
        let bound: Vec<_> =
            values.iter().copied().filter(|(p, _)| declared.binds.contains(p)).collect();
        let mut operands = self.bindings(&bound, timeline);
        let captured = self.memory.captures.get(&record.seq()).into_iter().flatten();
        operands
            .extend(declared.captures.iter().zip(captured).map(|(l, &v)| operand(l, v, timeline)));
        let actor = timeline.actor(record.span());
        let (event, thread) = (record.event() as u16, actor.thread.clone());
        Occurrence { event, site: record.site(), thread, test: actor.test, operands }
    }

    fn order(
        &self,
        events: &[Record],
        exit: Option<usize>,
        values: &Values,
        timeline: &Timeline,
    ) -> Vec<Occurrence> {
        let mut order: Vec<_> =
            events.iter().map(|&r| self.occurrence(r, values, timeline)).collect();
        if let Some(event) = exit.map(|exit| exit as u16) {
            let last = order.last().cloned().unwrap_or_else(|| nowhere(event));
            order.push(Occurrence { event, operands: Vec::new(), ..last });
        }
        order
    }

    fn warning(
        &self,
        first: Record,
        second: Record,
        values: &Values,
        timeline: &Timeline,
    ) -> Warning {
        let index = self.element.map(|index| operand("index", Value::Int(index.into()), timeline));
        Warning {
            count: 0,
            first: self.occurrence(first, values, timeline),
            second: self.occurrence(second, values, timeline),
            bindings: self.bindings(values, timeline).into_iter().chain(index).collect(),
            accident: None,
            cycle: None,
            excerpt: timeline.excerpt(self.index, first, second),
            verdict: self.property.dfa.as_ref().map(|_| Verdict::Unknown),
        }
    }

    fn bindings(&self, values: &Values, timeline: &Timeline) -> Vec<Operand> {
        values
            .iter()
            .map(|&(p, value)| operand(&self.property.parameters[p], value, timeline))
            .collect()
    }
}

impl Warnings {
    fn add(&mut self, sites: (SiteId, SiteId), warning: Warning) -> WarningId {
        let excerpt = vec_bytes(&warning.excerpt.steps) + vec_bytes(&warning.excerpt.lanes);
        self.bytes += size_of::<Warning>() + weight([&warning.first, &warning.second]) + excerpt;
        let id = WarningId::at(self.list.len());
        self.by_sites.insert(sites, id);
        self.list.push(warning);
        id
    }
}

fn operand(label: &str, value: Value, timeline: &Timeline) -> Operand {
    Operand { label: label.to_owned(), value, text: timeline.text(value), life: Some(0) }
}

fn nowhere(event: u16) -> Occurrence {
    let (site, thread) = (Occurrence::NO_SITE, Thread::default());
    Occurrence { event, site, thread, test: None, operands: Vec::new() }
}
