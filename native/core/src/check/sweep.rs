//! Frees what the collection of objects has made unreachable.
//!
//! A slice outlives its objects for as long as an event on another of its parts can reach it. Under
//! a hub, all but a few such slices *retire*: their events live on in the cohort's frontier, and
//! their state in a group's count.

use rustc_hash::FxHashSet;

use super::cohort::Standing;
use super::frontier::Frontier;
use super::instance::{Flag, Instance, Key, Role};
use super::lattice::ROOT;
use super::{Checker, Memory};
use crate::action::Value;
use crate::limits::EXACT_EVENTS;
use crate::outcome::Verdict;
use crate::store::{bits, spilled_bytes};
use crate::timeline::{Marks, Record, Timeline};

/// How later events can bear on a slice.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Access {
    None,
    ThroughHubs,
    Direct,
}

impl Checker {
    /// Deals with the anchor of a freed object now if nothing else refers to it.
    #[inline(never)]
    pub(super) fn free_anchor(&mut self, anchor: u32, timeline: &Timeline) {
        let instance = &self.memory.lattice[anchor];
        let shared = !instance.uppers.is_empty() || !instance.overflow().is_empty();
        if shared || instance.is(Flag::Hub) || instance.role == Role::Member {
            self.litter += 2;
            return;
        }
        if instance.is_slice() {
            self.settle(anchor, &mut self.allowance(), timeline);
        }
        self.memory.lattice.remove(anchor);
    }

    /// Frees what is unreachable, and marks what the rest refers to.
    pub fn sweep(&mut self, marks: &mut Marks, timeline: &Timeline) {
        if std::mem::take(&mut self.litter) > 0 {
            self.sweep_instances(timeline);
        }
        let Memory { lattice, words, .. } = &mut self.memory;
        let runs = lattice.instances.iter().flat_map(|(_, instance)| instance.runs());
        words.sweep(runs);
        self.mark(marks);
    }

    fn sweep_instances(&mut self, timeline: &Timeline) {
        let Memory { lattice, cohorts, .. } = &mut self.memory;
        let mut freed = vec![false; lattice.instances.bound()];
        for (id, instance) in lattice.instances.iter() {
            freed[id as usize] = instance.is(Flag::Freed)
                || instance.parts().iter().any(|&part| lattice[part].is(Flag::Freed));
        }
        let mut kept = vec![false; freed.len()];
        let mut cohort_kept = vec![false; cohorts.cohorts.bound()];
        for cohort in cohorts.cohorts.iter().map(|(id, _)| id).collect::<Vec<_>>() {
            let of = &self.memory.cohorts.cohorts[cohort];
            if of.hubs.iter().all(|&hub| freed[hub as usize]) {
                self.disband(cohort, timeline);
            } else {
                cohort_kept[cohort as usize] = true;
                let shown = of.frontier.entries().map(|(_, slice)| slice).chain([of.sample]);
                shown.for_each(|slice| kept[slice as usize] = true);
            }
        }

        let mut allowance = self.allowance();
        let mut represented = vec![false; self.memory.cohorts.groups.bound()];
        let (mut gone, mut suspects) = (vec![0; cohort_kept.len()], vec![0; cohort_kept.len()]);
        for id in 0..freed.len() as u32 {
            let Memory { lattice, cohorts, .. } = &mut self.memory;
            if !lattice.instances.contains(id) {
                continue;
            }
            let instance = &mut lattice[id];
            let group = (instance.role == Role::Member).then(|| cohorts.find(instance.monitor));
            instance.monitor = group.unwrap_or(instance.monitor);
            let cohort = group.map(|group| cohorts.groups[group].cohort as usize);
            let keep = if kept[id as usize] && instance.is_slice() {
                true
            } else if !freed[id as usize] {
                let bound = matches!(instance.key, Key::Root | Key::Anchor(Value::Object { .. }));
                bound || instance.is_slice() || instance.is(Flag::Seen)
            } else if !instance.is_slice() {
                false
            } else {
                match (self.access(id, &freed), group.zip(cohort)) {
                    (Access::None, _) => false,
                    (Access::ThroughHubs, Some((group, cohort))) => {
                        let suspect = self.is_suspect(id);
                        gone[cohort] += 1;
                        suspects[cohort] += usize::from(suspect);
                        !std::mem::replace(&mut represented[group as usize], true)
                            || gone[cohort] <= EXACT_EVENTS
                            || (suspect && suspects[cohort] <= self.limits.history)
                    }
                    _ => true,
                }
            };
            if keep {
                kept[id as usize] = true;
                cohort.into_iter().for_each(|cohort| cohort_kept[cohort] = true);
            }
        }
        // Only now is it known which slices stay on as parts of others.
        let mut needed = kept.clone();
        for (_, instance) in
            self.memory.lattice.instances.iter().filter(|(id, _)| kept[*id as usize])
        {
            instance.parts().iter().for_each(|&part| needed[part as usize] = true);
        }
        for id in (0..freed.len() as u32).filter(|&id| freed[id as usize] && !kept[id as usize]) {
            let Memory { lattice, cohorts, .. } = &self.memory;
            if !lattice[id].is_slice() {
                continue;
            }
            if !needed[id as usize] {
                self.drop_slice(id, &freed, &mut allowance, timeline);
            } else if lattice[id].role == Role::Member {
                cohort_kept[cohorts.group(lattice[id].monitor).cohort as usize] = true;
            }
        }

        let Memory { lattice, cohorts, frontiers, .. } = &mut self.memory;
        for (id, cohort) in cohorts.cohorts.iter().filter(|(id, _)| !cohort_kept[*id as usize]) {
            for &hub in cohort.hubs.iter().filter(|&&hub| needed[hub as usize]) {
                // No event can come to a freed hub.
                debug_assert!(freed[hub as usize], "cohort {id} has a live hub");
                lattice[hub].rare_mut().cohorts.clear();
            }
        }
        cohorts.retain(&cohort_kept);
        lattice.retain(&needed);
        lattice.room.heap += cohorts.cohorts.iter().map(|(_, cohort)| cohort.heap()).sum::<usize>();
        lattice.room.heap += frontiers.iter().map(|(_, f)| f.heap()).sum::<usize>();
    }

    /// `slice` binds a freed object.
    fn access(&self, slice: u32, freed: &[bool]) -> Access {
        let lattice = &self.memory.lattice;
        let (shape, parts) = (lattice.shape(slice), lattice[slice].parts());
        if !shape.bridges.is_empty() {
            let anchors = bits(shape.parameters).zip(parts);
            let live =
                anchors.filter(|(_, a)| !freed[**a as usize]).fold(0, |m, (p, _)| m | 1 << p);
            if shape.bridges.iter().any(|bridge| bridge & shape.parameters & !live == 0) {
                return Access::Direct;
            }
        }
        let through = |&source: &u32| match source {
            _ if freed[source as usize] || lattice.shape(source).events == 0 => Access::None,
            _ if lattice[source].is(Flag::Hub) => Access::ThroughHubs,
            _ => Access::Direct,
        };
        parts.iter().map(through).fold(through(&ROOT), Access::max)
    }

    fn drop_slice(
        &mut self,
        slice: u32,
        freed: &[bool],
        allowance: &mut usize,
        timeline: &Timeline,
    ) {
        let Memory { lattice, cohorts, .. } = &self.memory;
        if lattice[slice].role != Role::Member {
            return self.settle(slice, allowance, timeline);
        }
        let group = lattice[slice].monitor;
        let cohort = cohorts.group(group).cohort;
        if cohorts.cohorts[cohort].hubs.iter().all(|&hub| freed[hub as usize]) {
            self.settle(slice, allowance, timeline);
            self.memory.cohorts.leave(group);
            return;
        }
        if self.is_suspect(slice) {
            // Later events cannot take back that one order fails and another passed.
            let (warnings, Standing { state, violation, .. }) =
                (self.warnings_of(slice), self.standing(slice));
            if !self.resumed && state != self.monitor.adrift && !self.ledger.proves(&warnings) {
                self.with_ledger(|checker, ledger| {
                    let verdict = checker.judge_orders(slice, false, ledger, allowance, timeline);
                    if verdict == Verdict::OrderDependent {
                        ledger.verdict(verdict, &warnings, violation);
                    }
                });
            }
            for warning in warnings {
                let warnings = &mut self.memory.cohorts.cohorts[cohort].warnings;
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            self.stand(slice, Standing { suspect: true, ..self.standing(slice) });
        }
        self.memory.cohorts.groups[self.memory.lattice[slice].monitor].retired += 1;
    }

    /// Settles the retired slices of a cohort whose hubs are all gone.
    fn disband(&mut self, cohort: u32, timeline: &Timeline) {
        for group in self.memory.cohorts.cohorts[cohort].groups.clone() {
            if self.memory.cohorts.groups[group].retired > 0 {
                self.with_both_ledgers(|checker, exit, ledger| {
                    checker.judge_retired(group, exit, ledger, timeline);
                });
                let group = &mut self.memory.cohorts.groups[group];
                group.slices -= std::mem::take(&mut group.retired);
            }
        }
        self.memory.cohorts.cohorts[cohort].frontier = Frontier::default();
    }

    fn mark(&mut self, marks: &mut Marks) {
        let Memory { lattice, cohorts, words, frontiers, captures, counted, .. } = &mut self.memory;
        let annotated = !captures.is_empty() || !counted.is_empty();
        let mut live = FxHashSet::default();
        let mut note = |record: Record| {
            if captures.contains_key(&record.seq()) || counted.contains_key(&record.seq()) {
                live.insert(record.seq());
            }
        };
        for (_, instance) in lattice.instances.iter() {
            if let Key::Anchor(value) = instance.key {
                marks.value(value);
            }
            instance.runs().for_each(|run| marks.span(run.span));
            if annotated {
                instance.records(words).for_each(&mut note);
            }
        }
        let mut visit = |record: Record| {
            marks.span(record.span());
            if annotated {
                note(record);
            }
        };
        lattice.instances.iter().for_each(|(_, instance)| mark_summaries(instance, &mut visit));
        cohorts.cohorts.iter().for_each(|(_, cohort)| cohort.frontier.mark(&mut visit));
        frontiers.iter().for_each(|(_, frontier)| frontier.mark(&mut visit));
        captures.retain(|seq, _| live.contains(seq));
        counted.retain(|seq, _| live.contains(seq));
        captures.values().flatten().for_each(|&value| marks.value(value));
        self.memory.captured_bytes = captures.values().map(spilled_bytes).sum();
    }
}

/// Visits the events that an instance keeps outside its history.
#[inline]
fn mark_summaries(instance: &Instance, visit: &mut impl FnMut(Record)) {
    if let Some(rare) = instance.rare() {
        rare.frontier.mark(&mut *visit);
        rare.floor.mark(&mut *visit);
    }
    let reach = instance.track().into_iter().flat_map(|track| &track.reach);
    reach.flat_map(|reach| &reach.path).copied().for_each(visit);
}
