//! The logged state of a slice that forms after its first events.

use super::cohort::Standing;
use super::instance::{Cut, Flag, InstanceId, Track};
use super::lattice::Ids;
use super::{Checker, Memory};
use crate::timeline::Record;

impl Checker {
    /// Runs the monitor over a new slice's events, which end at `seq`. Also returns the event that
    /// violates it.
    pub(super) fn replay(&mut self, slice: InstanceId, seq: u64) -> (Standing, Option<Record>) {
        let (mut from, mut standing) = self.beginning(slice);
        let solo = self.solo(slice).filter(|_| standing.state != self.monitor.adrift);
        let solo = solo.filter(|&(_, end)| end >= from);
        if let Some((part, end)) = solo {
            // Many slices can form over one busy part. Each goes on from where the last got to.
            let known = self.memory.lattice[part].track().and_then(|track| track.replayed);
            if let Some(known) = known.filter(|known| (from..=end).contains(&known.seq)) {
                let violated = self.monitor.is_violated(known.state);
                let violation = self.standing(part).violation.filter(|_| violated);
                if violated == violation.is_some() {
                    (from, standing.state, standing.violation) =
                        (known.seq, known.state, violation);
                }
            }
        }
        let (mut fatal, mut alone) = (None, Cut { seq: from, state: standing.state });
        for record in self.window(slice, from) {
            let was_violated = self.monitor.is_violated(standing.state);
            standing.state = self.monitor.step(standing.state, record.event());
            if !was_violated && self.monitor.is_violated(standing.state) {
                fatal = Some(record);
            }
            if solo.is_some_and(|(_, end)| record.seq() <= end) {
                alone = Cut { seq: record.seq(), state: standing.state };
            }
        }
        let lattice = &mut self.memory.lattice;
        if let Some((part, _)) = solo {
            lattice.edit(part, |instance| instance.track_mut().replayed = Some(alone));
        }
        lattice.edit(slice, |instance| {
            let Track { checkpoint, replayed, violation, .. } = instance.track_mut();
            *checkpoint = Some(Cut { seq, state: standing.state });
            (*replayed, *violation) = (None, None);
        });
        (standing, fatal)
    }

    /// The `seq` after which the slice's events can be read, and how the slice stood there.
    fn beginning(&mut self, slice: InstanceId) -> (u64, Standing) {
        let Memory { lattice, words, .. } = &self.memory;
        let waiting = Standing { state: self.monitor.waiting, violation: None, suspect: false };
        let sources = || lattice.sources(slice).map(|source| &lattice[source]);
        if sources().all(|source| source.trimmed() == 0) {
            return (0, waiting);
        }
        // Trimmed events from before the slice's start do not matter.
        let trimmed = || sources().flat_map(|source| source.floor());
        if !trimmed().any(|old| self.creates(old)) {
            let created = sources().filter(|source| source.is(Flag::Created));
            let starts =
                created.flat_map(|source| source.records(words)).filter(|&r| self.creates(r));
            let start = starts.map(Record::seq).min();
            if start.is_some_and(|start| trimmed().all(|old| old.seq() < start)) {
                return (0, waiting);
            }
        }
        // A smaller slice can stand for them, if none of the other events is as old.
        let stands_in = |part: InstanceId| {
            let base = lattice[part].track()?.base.filter(|_| lattice[part].is_slice())?;
            (self.alone_until(slice, part)? >= base.seq).then_some((part, base))
        };
        let Some((part, base)) = lattice.sources(slice).find_map(stands_in) else {
            return (0, Standing { state: self.monitor.adrift, ..waiting });
        };
        let violated = self.monitor.is_violated(base.state);
        let violation = self.standing(part).violation.filter(|_| violated);
        self.inherit(slice, part);
        (base.seq, Standing { state: base.state, violation, suspect: false })
    }

    /// The part of the slice with the longest history, and the `seq` up to which it is all of it.
    fn solo(&self, slice: InstanceId) -> Option<(InstanceId, u64)> {
        let lattice = &self.memory.lattice;
        let runs = |part: &InstanceId| {
            lattice.sources(*part).map(|s| lattice[s].run_count()).sum::<usize>()
        };
        let part = lattice.sources(slice).filter(|&part| part != slice).max_by_key(runs)?;
        Some((part, self.alone_until(slice, part)?))
    }

    /// The `seq` up to which the slice has no events but those of `part`, if that can be told.
    fn alone_until(&self, slice: InstanceId, part: InstanceId) -> Option<u64> {
        let Memory { lattice, words, .. } = &self.memory;
        let own: Ids = lattice.sources(part).collect();
        let mut others = lattice.sources(slice).filter(|s| !own.contains(s)).map(|s| &lattice[s]);
        others.try_fold(u64::MAX, |end, other| {
            let first = other.runs().next().and_then(|run| words.records(run).last());
            (other.trimmed() == 0).then(|| first.map_or(end, |first| end.min(first.seq() - 1)))
        })
    }
}
