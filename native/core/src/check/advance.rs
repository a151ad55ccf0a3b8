//! What one event does to the slices that hold it.

use super::cohort::{CohortId, GroupId, Standing};
use super::findings::Clash;
use super::instance::{Flag, InstanceId, Role};
use super::lattice::Ids;
use super::ledger::ViolationKey;
use super::monitor::State;
use super::{Checker, Memory, Pace};
use crate::action::{ObjectId, ThreadId, Value};
use crate::timeline::{Now, Record, Timeline};

impl Checker {
    /// Takes an event on an object that is a slice by itself, if it follows all of that slice.
    #[inline(always)]
    pub(super) fn continue_lone(&mut self, object: ObjectId, record: Record, now: Now<'_>) -> bool {
        let lattice = &self.memory.lattice;
        let Some(id) = lattice.known(0, object) else { return false };
        let instance = &lattice[id];
        let Role::Slice(from) = instance.role() else { return false };
        if !instance.plainly_precedes(now) {
            return false;
        }
        let state = self.monitor.step(from, record.event());
        self.append_to_chain(id, record, now.timeline);
        if state != from {
            self.enter(id, state, record, now.timeline);
        }
        true
    }

    #[inline(never)]
    pub(super) fn check_sliced(
        &mut self,
        timeline: &mut Timeline,
        thread: Option<ThreadId>,
        operands: &[Value],
        record: Record,
    ) {
        let mut now = timeline.now(thread, record);
        let rule = self.rules[record.event()];
        let lattice = &mut self.memory.lattice;
        let id = match operands {
            [value] => lattice.anchor(rule.parameter as usize, value),
            _ => lattice.tuple(record.event(), operands),
        };
        let Some(id) = id else {
            self.enlist_under_new_hubs(now.timeline);
            return self.refuse_value();
        };
        let mut instance = &self.memory.lattice[id];
        let chained = instance.plainly_precedes(now);
        if let (false, Some(thread)) = (chained, thread) {
            now = timeline.view(thread);
        }
        if !instance.is(if rule.creates { Flag::Created } else { Flag::Seen }) {
            self.connect(id, rule.creates, record, now);
            instance = &self.memory.lattice[id];
        }

        // Most events are in one slice at most, and follow all of its events.
        let lattice = &self.memory.lattice;
        let slice = match instance.uppers[..] {
            _ if !chained || instance.is(Flag::Hub) => return self.advance(id, record, now),
            [] if instance.is_slice() => Some(id),
            [] => None,
            [upper] if !instance.is_slice() && lattice[upper].is_slice() => Some(upper),
            [_] if !instance.is_slice() => None,
            _ => return self.advance(id, record, now),
        };
        if let Some(slice) = slice
            && !self.lone
        {
            if !lattice.all_sources(
                slice,
                #[inline(always)]
                |source| source.plainly_precedes(now),
            ) {
                return self.advance(id, record, now);
            }
            self.show_to_cohort(slice, record, now);
        }
        self.append_to_chain(id, record, now.timeline);
        if let Some(slice) = slice {
            self.step(slice, record, now.timeline);
        }
    }

    #[inline(never)]
    fn advance(&mut self, id: InstanceId, record: Record, now: Now<'_>) {
        let hub = self.memory.lattice[id].is(Flag::Hub);
        self.for_each_slice(id, |checker, slice| checker.compare_in_slice(slice, record, now));
        if hub {
            self.for_each_cohort(id, |checker, cohort| {
                checker.compare_in_cohort(cohort, record, now)
            });
        }
        self.append(id, record, now);
        if self.doubted || !self.found.is_empty() {
            self.report(record, None, now.timeline);
        }
        self.for_each_slice(id, |checker, slice| {
            checker.step(slice, record, now.timeline);
        });
        if hub {
            self.for_each_cohort(id, |checker, cohort| {
                checker.step_cohort(cohort, record, now.timeline)
            });
        }
    }

    pub(super) fn standing(&self, slice: InstanceId) -> Standing {
        let instance = &self.memory.lattice[slice];
        let state = match instance.role() {
            Role::Member(group) => return self.memory.cohorts.group(group).standing,
            Role::Slice(state) => state,
            Role::Part => self.monitor.waiting,
        };
        let violation = instance.track().and_then(|track| track.violation);
        Standing { state, violation, suspect: false }
    }

    /// One of the slices in `group`. A sweep always leaves one.
    pub(super) fn member_of(&self, group: GroupId) -> InstanceId {
        let Memory { lattice, cohorts, .. } = &self.memory;
        let cohort = &cohorts.cohorts[cohorts.groups[group].cohort];
        let belongs = |&slice: &InstanceId| {
            lattice[slice].group().is_some_and(|own| cohorts.find(own) == group)
        };
        lattice.slices_of(cohort.hubs[0]).find(belongs).unwrap_or(cohort.sample)
    }

    /// Visits the slices that hold the events of `id`, but for those that a cohort stands for.
    #[inline(always)]
    fn for_each_slice(&mut self, id: InstanceId, mut visit: impl FnMut(&mut Self, InstanceId)) {
        let instance = &self.memory.lattice[id];
        let uppers = if instance.is(Flag::Hub) { 0 } else { instance.uppers.len() };
        for index in usize::from(!instance.is_slice())..=uppers {
            let slice = if index == 0 { id } else { self.memory.lattice[id].uppers[index - 1] };
            if self.memory.lattice[slice].is_slice() {
                visit(self, slice);
            }
        }
    }

    #[inline(never)]
    fn for_each_cohort(&mut self, hub: InstanceId, mut visit: impl FnMut(&mut Self, CohortId)) {
        let mut index = 0;
        while let Some(&cohort) = self.memory.lattice[hub].rare().and_then(|r| r.cohorts.get(index))
        {
            visit(self, cohort);
            index += 1;
        }
    }

    #[inline(always)]
    fn compare_in_slice(&mut self, slice: InstanceId, record: Record, now: Now<'_>) {
        let lattice = &self.memory.lattice;
        if !lattice.all_sources(slice, |source| source.plainly_precedes(now)) {
            let sources: Ids = lattice.sources(slice).collect();
            sources.into_iter().for_each(|source| self.compare(source, slice, None, record, now));
        }
        self.show_to_cohort(slice, record, now);
    }

    /// Lets later events on the slice's hubs be compared with this one.
    #[inline(always)]
    fn show_to_cohort(&mut self, slice: InstanceId, record: Record, now: Now<'_>) {
        let Memory { lattice, cohorts, .. } = &mut self.memory;
        let instance = &mut lattice[slice];
        if let Some(group) = instance.group() {
            let group = cohorts.find(group);
            instance.set_role(Role::Member(group));
            let cohort = &mut cohorts.cohorts[cohorts.groups[group].cohort];
            cohort.frontier.insert(record, slice, now, &mut lattice.room);
        }
    }

    fn compare_in_cohort(&mut self, cohort: CohortId, record: Record, now: Now<'_>) {
        let of = &self.memory.cohorts.cohorts[cohort];
        let (sample, hubs) = (of.sample, of.hubs.len());
        self.doubted |=
            of.frontier.unordered(self.rules[record.event()].dependent, now, |earlier, slice| {
                self.found.push(Clash { earlier, slice: Some(slice), cohort: Some(cohort) });
            });
        for index in 0..hubs {
            self.compare(
                self.memory.cohorts.cohorts[cohort].hubs[index],
                sample,
                Some(cohort),
                record,
                now,
            );
        }
    }

    /// Compares the current event with the events of `source`.
    fn compare(
        &mut self,
        source: InstanceId,
        slice: InstanceId,
        cohort: Option<CohortId>,
        record: Record,
        now: Now<'_>,
    ) {
        let lattice = &self.memory.lattice;
        let types = self.rules[record.event()].dependent & lattice.shape(source).events;
        if types == 0 || lattice[source].plainly_precedes(now) {
            return;
        }
        self.tangle(source, now.timeline);
        if let Some(rare) = self.memory.lattice[source].rare() {
            self.doubted |= rare.frontier.unordered_sites(types, now, |earlier| {
                self.found.push(Clash { earlier, slice: Some(slice), cohort });
            });
        }
    }

    #[inline(always)]
    fn step(&mut self, slice: InstanceId, record: Record, timeline: &Timeline) {
        let Memory { lattice, cohorts, .. } = &self.memory;
        let from = match lattice[slice].role() {
            Role::Member(group) => cohorts.group(group).standing.state,
            Role::Slice(state) => state,
            Role::Part => return,
        };
        let state = self.monitor.step(from, record.event());
        if state != from {
            self.enter(slice, state, record, timeline);
        }
    }

    /// Moves the slice to another state.
    #[inline(always)]
    fn enter(&mut self, slice: InstanceId, state: State, record: Record, timeline: &Timeline) {
        let instance = &mut self.memory.lattice[slice];
        if self.pace == Pace::Skipping {
            // It is told its state afterwards.
        } else if self.monitor.is_violated(state) {
            self.violate(slice, state, record, timeline);
        } else if instance.group().is_some() {
            self.stand(slice, Standing { state, ..self.standing(slice) });
        } else {
            instance.set_role(Role::Slice(state));
        }
    }

    #[cold]
    pub(super) fn violate(
        &mut self,
        slice: InstanceId,
        state: State,
        at: Record,
        timeline: &Timeline,
    ) {
        let key = ViolationKey { site: at.site(), at_exit: false };
        self.stand(slice, Standing { state, violation: Some(key), ..self.standing(slice) });
        self.with_ledger(|checker, ledger| {
            ledger.violation(key, 1, || checker.violation(slice, at.seq(), None, timeline));
        });
    }

    pub(super) fn stand(&mut self, slice: InstanceId, standing: Standing) {
        let Memory { lattice, cohorts, .. } = &mut self.memory;
        let instance = &mut lattice[slice];
        if let Some(group) = instance.group() {
            let cohort = cohorts.leave(group);
            instance.set_role(Role::Member(cohorts.enter(cohort, standing)));
        } else {
            instance.set_role(Role::Slice(standing.state));
            if standing.violation.is_some() {
                lattice.edit(slice, |instance| instance.track_mut().violation = standing.violation);
            }
        }
    }

    fn step_cohort(&mut self, cohort: CohortId, record: Record, timeline: &Timeline) {
        if self.pace == Pace::Skipping {
            return;
        }
        let mut moved = false;
        for index in 0..self.memory.cohorts.cohorts[cohort].groups.len() {
            let id = self.memory.cohorts.cohorts[cohort].groups[index];
            let group = &mut self.memory.cohorts.groups[id];
            let state = self.monitor.step(group.standing.state, record.event());
            if group.slices == 0 || state == group.standing.state {
                continue;
            }
            (group.standing.state, moved) = (state, true);
            if self.monitor.is_violated(state) {
                let (key, slices) =
                    (ViolationKey { site: record.site(), at_exit: false }, group.slices);
                group.standing.violation = Some(key);
                self.with_ledger(|checker, ledger| {
                    let describe =
                        || checker.violation(checker.member_of(id), record.seq(), None, timeline);
                    ledger.violation(key, slices, describe);
                });
            }
        }
        if moved {
            self.litter += self.memory.cohorts.regroup(cohort);
        }
    }
}
