//! What one event does to the slices that hold it.

use super::cohort::Standing;
use super::findings::Clash;
use super::instance::{Flag, Role};
use super::ledger::ViolationKey;
use super::{Checker, Memory};
use crate::action::Value;
use crate::store::NONE;
use crate::timeline::{Now, Observer, Record, Timeline};

impl Checker {
    #[inline(never)]
    pub(super) fn advance(&mut self, operands: &[Value], record: Record, now: Now<'_>) {
        let declared = &self.property.events[record.event()];
        let creates = declared.creates;
        let Some(id) = self.memory.lattice.bind(record.event(), &declared.binds, operands) else {
            self.enlist_under_new_hubs(now.timeline);
            return self.refuse_value();
        };
        let instance = &self.memory.lattice[id];
        if !instance.is(if creates { Flag::Created } else { Flag::Seen }) {
            self.connect(id, creates, record, now);
        }

        // An instance that is alone, and so far ordered, has nothing to compare.
        let instance = &self.memory.lattice[id];
        let alone = instance.role == Role::Slice
            && instance.parts().is_empty()
            && instance.uppers.is_empty()
            && !instance.is(Flag::Hub)
            && !instance.is(Flag::Tangled);
        if alone && (instance.run.is_empty() || now.sees(instance.run.span)) {
            self.append(id, record, now);
            return self.step(id, record, now.timeline);
        }

        let hub = instance.is(Flag::Hub);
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
        self.for_each_slice(id, |checker, slice| checker.step(slice, record, now.timeline));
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
            of.frontier.unordered(self.dependent[record.event()], now, |earlier, slice| {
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
        let types = self.dependent[record.event()] & lattice.shape(source).events;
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
        let Memory { lattice, cohorts, .. } = &mut self.memory;
        let instance = &mut lattice[slice];
        let member = instance.role == Role::Member;
        let from =
            if member { cohorts.group(instance.monitor).standing.state } else { instance.monitor };
        let state = self.monitor.step(from, record.event());
        if state == from {
            return;
        }
        if self.monitor.is_violated(state) {
            self.violate(slice, state, record, timeline);
        } else if member {
            let standing = Standing { state, ..cohorts.group(instance.monitor).standing };
            self.stand(slice, standing);
        } else {
            instance.monitor = state;
        }
    }

    #[cold]
    pub(super) fn violate(&mut self, slice: u32, state: u32, at: Record, timeline: &Timeline) {
        let key = ViolationKey { site: at.site, at_exit: false };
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
                    (ViolationKey { site: record.site, at_exit: false }, group.slices);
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
