//! The verdict of a slice over all of its linearizations.

use super::cohort::{GroupId, Standing};
use super::frontier::{Frontier, Room};
use super::instance::{Cut, InstanceId, Track};
use super::ledger::{Ledger, ViolationKey};
use super::search::{Poset, Reach, abridge, follow};
use super::{Checker, Memory};
use crate::limits::{EXACT_EVENTS, Limit};
use crate::outcome::Verdict;
use crate::timeline::{Observer, Record, Timeline};

/// The steps that each slice adds to a pass over many, which keeps the pass linear in them.
const STEPS_PER_SLICE: usize = 1024;

/// A pass over many slices begins with the steps for this many full searches.
const SEARCHES_PER_PASS: usize = 64;

/// Where the orders of a slice's events lead.
struct Search {
    reach: Vec<Reach>,
    /// The limit, if any, because of which `reach` may lack a state.
    limit: Option<Limit>,
    /// The end of the events that were searched.
    cut: Option<Cut>,
}

impl Checker {
    /// The ledger as it would be if the run ended here, with or without `exit`.
    pub(super) fn judge_all(&self, exit: bool, timeline: &Timeline) -> Ledger {
        let mut ledger = self.ledger.clone();
        if self.property.dfa.is_none() {
            return ledger;
        }
        let mut allowance = self.allowance();
        let Memory { lattice, cohorts, .. } = &self.memory;
        // The slices that warnings name go first, while there are steps to spend.
        for named in [true, false] {
            for (slice, instance) in lattice.instances.iter().filter(|(_, i)| i.is_slice()) {
                if instance.track().is_some_and(|track| !track.warnings.is_empty()) == named {
                    self.judge(slice, exit, &mut ledger, &mut allowance, timeline);
                }
            }
        }
        for &group in cohorts.cohorts.iter().flat_map(|(_, cohort)| &cohort.groups) {
            self.judge_retired(group, exit, &mut ledger, timeline);
        }
        ledger
    }

    /// Enters the verdict of a slice that can have no more events but `exit`.
    pub(super) fn settle(&mut self, slice: InstanceId, allowance: &mut usize, timeline: &Timeline) {
        let Standing { state, violation, .. } = self.standing(slice);
        let fine = violation.is_none() && state != self.monitor.adrift && !self.is_suspect(slice);
        if !fine || self.monitor.fatal_exit(state).is_some() {
            self.with_both_ledgers(|checker, exit, ledger| {
                checker.judge(slice, exit, ledger, allowance, timeline);
            });
        }
    }

    fn judge(
        &self,
        slice: InstanceId,
        exit: bool,
        ledger: &mut Ledger,
        allowance: &mut usize,
        timeline: &Timeline,
    ) {
        let standing = self.standing(slice);
        let violation = self.count_exit(standing, exit, 1, || slice, ledger, timeline);
        let suspect = self.is_suspect(slice);
        // With its logged order passing, the slice can show nothing worse than is known.
        if suspect && violation.is_none() && ledger.proves(&self.warnings_of(slice)) {
            return;
        }
        let verdict = if self.resumed {
            Verdict::Unknown
        } else if standing.state == self.monitor.adrift {
            ledger.hit(Limit::History);
            Verdict::Unknown
        } else if suspect {
            self.judge_orders(slice, exit, ledger, allowance, timeline)
        } else if violation.is_some() {
            Verdict::Violated
        } else {
            Verdict::Holds
        };
        if suspect || violation.is_some() || (verdict != Verdict::Holds && !self.resumed) {
            ledger.verdict(verdict, &self.warnings_of(slice), violation);
        }
    }

    /// Enters the verdict of the slices that are only a number in `group`.
    pub(super) fn judge_retired(
        &self,
        id: GroupId,
        exit: bool,
        ledger: &mut Ledger,
        timeline: &Timeline,
    ) {
        let group = &self.memory.cohorts.groups[id];
        if group.retired == 0 {
            return;
        }
        let Standing { state, suspect, .. } = group.standing;
        let sample = || self.member_of(id);
        let violation =
            self.count_exit(group.standing, exit, group.retired, sample, ledger, timeline);
        if suspect || state == self.monitor.adrift {
            ledger.hit(Limit::History);
            let warnings = &self.memory.cohorts.cohorts[group.cohort].warnings;
            ledger.verdict(Verdict::Unknown, if suspect { warnings } else { &[] }, violation);
        } else if violation.is_some() {
            let verdict = if self.resumed { Verdict::Unknown } else { Verdict::Violated };
            ledger.verdict(verdict, &[], violation);
        }
    }

    /// Moves the base of a suspect slice to `mark` or later, where no known rivals straddle it.
    pub(super) fn fold(
        &mut self,
        slice: InstanceId,
        mark: u64,
        checkpoint: Cut,
        allowance: &mut usize,
        timeline: &Timeline,
    ) {
        // Under a hub there are many to fold, and one proof is enough.
        let member = self.memory.lattice[slice].group().is_some();
        let Search { mut reach, limit, cut } =
            if member && self.ledger.proves(&self.warnings_of(slice)) {
                Search { reach: Vec::new(), limit: Some(Limit::Search), cut: None }
            } else {
                self.search(slice, Some(mark), allowance, timeline)
            };
        abridge(&mut reach);
        limit.into_iter().for_each(|limit| self.ledger.hit(limit));
        self.memory.lattice.edit(slice, |instance| {
            let track = instance.track_mut();
            track.inexact |= limit.is_some();
            (track.base, track.reach) = (cut.or(Some(checkpoint)), reach);
        });
    }

    /// Whether the slice may have an order that ends in another state than the logged one.
    #[inline]
    pub(super) fn is_suspect(&self, slice: InstanceId) -> bool {
        let instance = &self.memory.lattice[slice];
        instance.track().is_some_and(|track| track.inexact || !track.warnings.is_empty())
            || (instance.group().is_some() && self.standing(slice).suspect)
    }

    /// The steps for one pass over many slices.
    pub(super) fn allowance(&self) -> usize {
        self.limits.search.saturating_mul(SEARCHES_PER_PASS)
    }

    pub(super) fn with_ledger<R>(&mut self, enter: impl FnOnce(&Self, &mut Ledger) -> R) -> R {
        let mut ledger = std::mem::take(&mut self.ledger);
        let result = enter(self, &mut ledger);
        self.ledger = ledger;
        result
    }

    /// Judges without `exit` for now, and with it for the end of the program.
    pub(super) fn with_both_ledgers(&mut self, mut judge: impl FnMut(&Self, bool, &mut Ledger)) {
        self.with_ledger(|checker, ledger| judge(checker, false, ledger));
        if !self.monitor.exits.is_empty() {
            let mut ledger = std::mem::take(&mut self.at_exit);
            ledger.know(&self.ledger);
            judge(self, true, &mut ledger);
            self.at_exit = ledger;
        }
    }

    /// Counts `slices` as violated if `exit` does that to them. Returns their violation, if any.
    fn count_exit(
        &self,
        standing: Standing,
        exit: bool,
        slices: u64,
        sample: impl FnOnce() -> InstanceId,
        ledger: &mut Ledger,
        timeline: &Timeline,
    ) -> Option<ViolationKey> {
        let Some(event) = self.monitor.fatal_exit(standing.state).filter(|_| exit) else {
            return standing.violation;
        };
        let slice = sample();
        let key = ViolationKey { site: self.last_site(slice), at_exit: true };
        ledger.violation(key, slices, || self.violation(slice, u64::MAX, Some(event), timeline));
        Some(key)
    }

    pub(super) fn judge_orders(
        &self,
        slice: InstanceId,
        exit: bool,
        ledger: &mut Ledger,
        allowance: &mut usize,
        timeline: &Timeline,
    ) -> Verdict {
        let Search { reach, limit, .. } = self.search(slice, None, allowance, timeline);
        let fatal_exit = |reach: &Reach| self.monitor.fatal_exit(reach.state).filter(|_| exit);
        let fails = |r: &&Reach| self.monitor.is_violated(r.state) || fatal_exit(r).is_some();
        match (reach.iter().find(|reach| !fails(reach)), reach.iter().find(fails), limit) {
            (Some(passing), Some(failing), _) => {
                let fatal = fatal_exit(failing);
                let site = failing.path.last().map_or(self.last_site(slice), |last| last.site());
                ledger.witness(ViolationKey { site, at_exit: fatal.is_some() }, || {
                    self.witness(slice, [passing.clone(), failing.clone()], fatal, timeline)
                });
                Verdict::OrderDependent
            }
            (_, _, Some(limit)) => {
                ledger.hit(limit);
                Verdict::Unknown
            }
            (_, Some(_), None) => Verdict::Violated,
            (_, None, None) => Verdict::Holds,
        }
    }

    /// Searches from the slice's base: to its end, or to the first clean cut at or after `mark`.
    fn search(
        &self,
        slice: InstanceId,
        mark: Option<u64>,
        allowance: &mut usize,
        timeline: &Timeline,
    ) -> Search {
        let lattice = &self.memory.lattice;
        let runs =
            |source: InstanceId| lattice[source].more.as_ref().map_or(0, |more| more.past.len());
        *allowance = allowance.saturating_add(STEPS_PER_SLICE);
        let reading = lattice.sources(slice).map(runs).sum::<usize>();
        if reading > *allowance {
            return Search { reach: Vec::new(), limit: Some(Limit::Search), cut: None };
        }
        let track = lattice[slice].track();
        let hopeless = track.is_some_and(|track| track.inexact);
        // No order leaves a violation, and a slice that is inexact stays so.
        if let Some(Track { reach, .. }) = track.filter(|track| hopeless && !track.reach.is_empty())
            && reach.iter().all(|reach| self.monitor.is_violated(reach.state))
        {
            return Search { reach: reach.clone(), limit: Some(Limit::History), cut: None };
        }
        let base =
            track.and_then(|t| t.base).unwrap_or(Cut { seq: 0, state: self.monitor.waiting });
        let mut events = self.window(slice, 0);
        *allowance = allowance.saturating_sub(events.len());
        let older: Vec<_> =
            events.drain(..events.partition_point(|r| r.seq() <= base.seq)).collect();
        let starts = match track {
            Some(track) if !track.reach.is_empty() => track.reach.clone(),
            _ => vec![Reach { state: base.state, path: Vec::new() }],
        };
        let crosses = hopeless || self.crosses_base(slice, &older, &events, timeline);
        let end = events.last().map_or(base.seq, |last| last.seq());
        if starts.iter().all(|start| start.state == self.monitor.waiting) {
            if mark.is_none() {
                self.restore_order(&mut events, timeline);
            }
            self.drop_prelude(&mut events, timeline);
        }

        let small = events.len() <= EXACT_EVENTS && !hopeless;
        let budget = match () {
            () if small => usize::MAX,
            () if hopeless => 0,
            () => self.limits.search.min(*allowance),
        };
        let cells =
            if small { usize::MAX } else { (*allowance).min(self.limits.search.saturating_mul(4)) };
        let poset = Poset::new(&events, &self.clashes, timeline, cells);
        let mut length =
            mark.map_or(events.len(), |mark| events.partition_point(|r| r.seq() <= mark));
        length = poset.as_ref().map_or(length, |poset| poset.cut(length));
        let seq = events.get(length).map_or(end.max(mark.unwrap_or(0)), |next| next.seq() - 1);
        let prefix = &events[..length];
        let poset = match poset {
            Some(_) if length < events.len() => Poset::new(prefix, &self.clashes, timeline, cells),
            whole => whole,
        };
        let mut left = budget;
        let (mut reach, exact) = poset
            .map_or((Vec::new(), false), |poset| poset.explore(&self.monitor, &starts, &mut left));
        *allowance = allowance.saturating_sub(budget - left);

        let logged = starts.into_iter().find(|start| start.state == base.state);
        let logged = logged.map(|start| follow(&self.monitor, start, prefix));
        let cut = logged.as_ref().map(|logged| Cut { seq, state: logged.state });
        if let Some(logged) = logged {
            reach.retain(|other| other.state != logged.state);
            reach.insert(0, logged);
        }
        let limit = if crosses { Some(Limit::History) } else { (!exact).then_some(Limit::Search) };
        Search { reach, limit, cut }
    }

    /// Whether one of `events` could overtake a clashing event from before the slice's base.
    fn crosses_base(
        &self,
        slice: InstanceId,
        older: &[Record],
        events: &[Record],
        timeline: &Timeline,
    ) -> bool {
        let lattice = &self.memory.lattice;
        let (mut latest, mut room) = (Frontier::default(), Room { heap: 0, ..lattice.room });
        for &record in older {
            latest.insert(record, (), timeline.then(record), &mut room);
        }
        let floors = lattice.sources(slice).filter_map(|s| Some(&lattice[s].rare()?.floor));
        floors.chain([&latest]).any(|frontier| {
            !events.iter().all(|&e| frontier.precedes(self.clashes[e.event()], timeline.then(e)))
        })
    }

    /// Drops the events that happen before every creation event, and so are in no order's slice.
    fn drop_prelude(&self, events: &mut Vec<Record>, timeline: &Timeline) {
        let mut starts: Vec<Record> = Vec::new();
        for &record in events.iter().filter(|&&record| self.creates(record)) {
            if !starts.iter().any(|start| timeline.then(record).sees(start.span())) {
                starts.push(record);
            }
        }
        let precedes = |r: &Record, start: &Record| {
            r.seq() < start.seq() && timeline.then(*start).sees(r.span())
        };
        events.retain(|record| !starts.iter().all(|start| precedes(record, start)));
    }
}
