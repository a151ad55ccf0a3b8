//! What one event does to the slices that hold it.

use super::cohort::Standing;
use super::findings::Clash;
use super::instance::{Flag, Role};
use super::ledger::ViolationKey;
use super::{Checker, Memory, Pace};
use crate::action::{ObjectId, ThreadId, Value};
use crate::store::NONE;
use crate::timeline::{Now, Record, Timeline};

impl Checker {
    /// Takes an event on an object that is a slice by itself, if it follows all of that slice.
    #[inline(always)]
    pub(super) fn continue_lone(&mut self, object: ObjectId, record: Record, now: Now<'_>) -> bool {
        let lattice = &self.memory.lattice;
        let Some(id) = lattice.known(0, object) else { return false };
        let instance = &lattice[id];
        if instance.role != Role::Slice || !instance.plainly_precedes(now) {
            return false;
        }
        let (from, state) = (instance.monitor, self.monitor.step(instance.monitor, record.event()));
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
            [] if instance.is_slice() => id,
            [] => NONE,
            [upper] if !instance.is_slice() && lattice[upper].is_slice() => upper,
            [_] if !instance.is_slice() => NONE,
            _ => return self.advance(id, record, now),
        };
        if slice != NONE && !self.lone {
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
        if slice != NONE {
            self.step(slice, record, now.timeline);
        }
    }

    #[inline(never)]
    fn advance(&mut self, id: u32, record: Record, now: Now<'_>) {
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

    pub(super) fn standing(&self, slice: u32) -> Standing {
        let instance = &self.memory.lattice[slice];
        if instance.role == Role::Member {
            return self.memory.cohorts.group(instance.monitor).standing;
        }
        let violation = instance.track().and_then(|track| track.violation);
        Standing { state: instance.monitor, violation, suspect: false }
    }

    /// One of the slices in `group`. A sweep always leaves one.
    pub(super) fn member_of(&self, group: u32) -> u32 {
        let Memory { lattice, cohorts, .. } = &self.memory;
        let cohort = &cohorts.cohorts[cohorts.groups[group].cohort];
        let belongs = |&slice: &u32| {
            lattice[slice].role == Role::Member && cohorts.find(lattice[slice].monitor) == group
        };
        lattice.slices_of(cohort.hubs[0]).find(belongs).unwrap_or(cohort.sample)
    }

    /// Visits the slices that hold the events of `id`, but for those that a cohort stands for.
    #[inline(always)]
    fn for_each_slice(&mut self, id: u32, mut visit: impl FnMut(&mut Self, u32)) {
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
    fn for_each_cohort(&mut self, hub: u32, mut visit: impl FnMut(&mut Self, u32)) {
        let mut index = 0;
        while let Some(&cohort) = self.memory.lattice[hub].rare().and_then(|r| r.cohorts.get(index))
        {
            visit(self, cohort);
            index += 1;
        }
    }

    #[inline(always)]
    fn compare_in_slice(&mut self, slice: u32, record: Record, now: Now<'_>) {
        let lattice = &self.memory.lattice;
        if !lattice.all_sources(slice, |source| source.plainly_precedes(now)) {
            let sources: super::lattice::Ids = lattice.sources(slice).collect();
            sources.into_iter().for_each(|source| self.compare(source, slice, NONE, record, now));
        }
        self.show_to_cohort(slice, record, now);
    }

    /// Lets later events on the slice's hubs be compared with this one.
    #[inline(always)]
    fn show_to_cohort(&mut self, slice: u32, record: Record, now: Now<'_>) {
        let Memory { lattice, cohorts, .. } = &mut self.memory;
        let instance = &mut lattice[slice];
        if instance.role == Role::Member {
            instance.monitor = cohorts.find(instance.monitor);
            let cohort = &mut cohorts.cohorts[cohorts.groups[instance.monitor].cohort];
            cohort.frontier.insert(record, slice, now, &mut lattice.room);
        }
    }

    fn compare_in_cohort(&mut self, cohort: u32, record: Record, now: Now<'_>) {
        let of = &self.memory.cohorts.cohorts[cohort];
        let (sample, hubs) = (of.sample, of.hubs.len());
        self.doubted |=
            of.frontier.unordered(self.rules[record.event()].dependent, now, |earlier, slice| {
                self.found.push(Clash { earlier, slice, cohort });
            });
        for index in 0..hubs {
            self.compare(
                self.memory.cohorts.cohorts[cohort].hubs[index],
                sample,
                cohort,
                record,
                now,
            );
        }
    }

    /// Compares the current event with the events of `source`.
    fn compare(&mut self, source: u32, slice: u32, cohort: u32, record: Record, now: Now<'_>) {
        let lattice = &self.memory.lattice;
        let types = self.rules[record.event()].dependent & lattice.shape(source).events;
        if types == 0 || lattice[source].plainly_precedes(now) {
            return;
        }
        self.tangle(source, now.timeline);
        if let Some(rare) = self.memory.lattice[source].rare() {
            self.doubted |= rare.frontier.unordered(types, now, |earlier, ()| {
                self.found.push(Clash { earlier, slice, cohort });
            });
        }
    }

    #[inline(always)]
    fn step(&mut self, slice: u32, record: Record, timeline: &Timeline) {
        let Memory { lattice, cohorts, .. } = &self.memory;
        let from = match lattice[slice].role {
            Role::Member => cohorts.group(lattice[slice].monitor).standing.state,
            _ => lattice[slice].monitor,
        };
        let state = self.monitor.step(from, record.event());
        if state != from {
            self.enter(slice, state, record, timeline);
        }
    }

    /// Moves the slice to another state.
    #[inline(always)]
    fn enter(&mut self, slice: u32, state: u32, record: Record, timeline: &Timeline) {
        let instance = &mut self.memory.lattice[slice];
        if self.pace == Pace::Skipping {
            // It is told its state afterwards.
        } else if self.monitor.is_violated(state) {
            self.violate(slice, state, record, timeline);
        } else if instance.role == Role::Member {
            self.stand(slice, Standing { state, ..self.standing(slice) });
        } else {
            instance.monitor = state;
        }
    }

    #[cold]
    pub(super) fn violate(&mut self, slice: u32, state: u32, at: Record, timeline: &Timeline) {
        let key = ViolationKey { site: at.site(), at_exit: false };
        self.stand(slice, Standing { state, violation: Some(key), ..self.standing(slice) });
        self.with_ledger(|checker, ledger| {
            ledger.violation(key, 1, || checker.violation(slice, at.seq(), None, timeline));
        });
    }

    pub(super) fn stand(&mut self, slice: u32, standing: Standing) {
        let Memory { lattice, cohorts, .. } = &mut self.memory;
        let instance = &mut lattice[slice];
        if instance.role == Role::Member {
            let cohort = cohorts.leave(instance.monitor);
            instance.monitor = cohorts.enter(cohort, standing);
        } else {
            instance.monitor = standing.state;
            if standing.violation.is_some() {
                lattice.edit(slice, |instance| instance.track_mut().violation = standing.violation);
            }
        }
    }

    fn step_cohort(&mut self, cohort: u32, record: Record, timeline: &Timeline) {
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
