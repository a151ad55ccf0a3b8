//! The events that objects kept to themselves, when the analysis has to hear of them after all.

use super::cohort::Standing;
use super::findings::Clash;
use super::instance::{Cut, InstanceId};
use super::ledger::{Ledger, ViolationKey};
use super::monitor::State;
use super::{Checker, Pace};
use crate::action::{ClassId, Event, ObjectId, SiteId, ThreadId, Value};
use crate::outcome::Verdict;
use crate::property::Method;
use crate::thin::{Moment, Rival};
use crate::timeline::{Observer, Record, Timeline};

impl Checker {
    /// Warns of the rivals that the event does not follow.
    pub fn hand_over(
        &mut self,
        timeline: &mut Timeline,
        thread: ThreadId,
        event: &Event<'_>,
        (class, index): (ClassId, Option<u32>),
        rivals: &[Rival],
    ) {
        let Some(dependent) = self.rules.get(event.event as usize).map(|rule| rule.dependent)
        else {
            return;
        };
        let depends =
            |rival: &&Rival| dependent.checked_shr(rival.event.into()).unwrap_or(0) & 1 != 0;
        for rival in rivals.iter().filter(depends) {
            if let Some(span) = timeline.unless_followed(thread, rival.at) {
                self.seq += 1;
                let earlier = Record::new(self.seq, rival.event as usize, span, rival.site);
                self.found.push(Clash { earlier, slice: None, cohort: None });
            }
        }
        if !self.found.is_empty() {
            self.seq += 1;
            let later = timeline.event(thread, false, self.seq, event);
            // The object has no id, but a report tells objects apart by a number.
            let id = match self.property.method {
                Method::DataRace => ObjectId::UNNUMBERED,
                _ => ObjectId(self.unordered_events as u32 + 1),
            };
            self.element = index;
            self.report(later, Some(Value::Object { id, class }), timeline);
        }
    }

    /// Takes an event of the past. It has been counted, and so has any slice that it starts.
    pub fn recall(
        &mut self,
        timeline: &mut Timeline,
        event: &Event<'_>,
        at: Moment,
        partial: bool,
    ) {
        let bound = self.rules.get(event.event as usize).map(|rule| rule.bound);
        if bound != Some(event.operands.len()) {
            return;
        }
        let Some(span) = timeline.recall(at) else { return self.pass_over(event) };
        self.seq += 1;
        let (record, slices) =
            (Record::new(self.seq, event.event as usize, span, event.site), self.slices);
        self.has_recalled = true;
        self.pace = if partial { Pace::Skipping } else { Pace::Recalling };
        self.take(timeline, None, event.operands, record);
        (self.pace, self.slices) = (Pace::Live, slices);
    }

    /// Sets where a slice stands after events with gaps among them. No search goes back past that.
    pub fn resume(&mut self, event: &Event<'_>, state: u32, length: u64) {
        let Some(slice) = self.slice_of(event) else { return };
        // After a loss the states are those of another monitor, which starts from any.
        let state =
            if self.resumed { State::START } else { State(state).min(self.monitor.waiting) };
        self.stand(slice, Standing { state, ..self.standing(slice) });
        let (cut, missing) =
            (Cut { seq: self.seq, state }, length.saturating_sub(self.length(slice)));
        self.memory.lattice.edit(slice, |instance| {
            instance.rare_mut().trimmed += missing;
            let track = instance.track_mut();
            (track.base, track.checkpoint, track.gaps_until) = (Some(cut), Some(cut), cut.seq);
        });
    }

    pub fn count_violated(&mut self, site: SiteId, taken_back: bool) {
        *self.kept_violations.entry(site).or_default() += if taken_back { -1 } else { 1 };
    }

    /// Enters the violated slices that their objects keep. Each has only the order that it had.
    pub(super) fn add_kept_violations(&self, ledger: &mut Ledger) {
        let verdict = if self.resumed { Verdict::Unknown } else { Verdict::Violated };
        for (&site, &count) in self.kept_violations.iter().filter(|(_, count)| **count > 0) {
            let key = ViolationKey { site, at_exit: false };
            ledger.add_to(key, count as u64);
            ledger.verdict(verdict, &[], Some(key));
        }
    }

    /// Adds a retired slice beside this one, which makes a race on their hub `unknown` at best.
    pub fn add_retired_sibling(&mut self, event: &Event<'_>) {
        if let Some(group) =
            self.slice_of(event).and_then(|slice| self.memory.lattice[slice].group())
        {
            let group = self.memory.cohorts.find(group);
            let group = &mut self.memory.cohorts.groups[group];
            group.slices += 1;
            group.retired += 1;
        }
    }

    /// Leaves out an event from before a loss. Those of forgotten laps before it were taken, since
    /// their epoch is unknown, so its slices go back to the state that stands for any.
    fn pass_over(&mut self, event: &Event<'_>) {
        let Some(id) = self.instance_of(event) else { return };
        for slice in self.memory.lattice.slices_of(id).collect::<Vec<_>>() {
            let standing = self.standing(slice);
            if standing.violation.is_none() {
                self.stand(slice, Standing { state: State::START, ..standing });
            }
        }
    }

    /// Until a creation event connects two objects, one may recall its events after later ones of
    /// the other. This moves each of those before the first that follows it.
    pub(super) fn restore_order(&self, events: &mut [Record], timeline: &Timeline) {
        if !self.has_recalled {
            return;
        }
        let sees = |one: Record, other: Record| timeline.then(one).sees(other.span());
        for at in 1..events.iter().position(|&it| self.creates(it)).unwrap_or(events.len()) {
            let late = events[at];
            if let Some(to) = events[..at].iter().position(|&it| sees(it, late) && !sees(late, it))
            {
                events[to..=at].rotate_right(1);
            }
        }
    }

    fn slice_of(&self, event: &Event<'_>) -> Option<InstanceId> {
        self.instance_of(event).filter(|&id| self.memory.lattice[id].is_slice())
    }

    fn instance_of(&self, event: &Event<'_>) -> Option<InstanceId> {
        let binds = &self.property.events.get(event.event as usize)?.binds;
        self.memory.lattice.of_objects(binds, event.operands)
    }
}
