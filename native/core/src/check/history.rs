//! The bounded history of each instance.
//!
//! Whenever an instance has had enough events, it drops those from before the last such time. Each
//! of its slices noted its state then, and that becomes the *base* from which it is searched.

use super::frontier::Room;
use super::instance::{Cut, Flag, Instance, InstanceId, More};

use super::{Checker, Memory};
use crate::limits::EXACT_EVENTS;
use crate::store::spilled_bytes;
use crate::timeline::{Now, Observer, Record, Timeline};

/// How many times longer a history grows once one of its slices has warned.
const SUSPECT_FACTOR: usize = 4;

/// A trim visits every slice of a hub, so it waits for this many events per slice.
const EVENTS_PER_UPPER: usize = 8;

impl Instance {
    /// Whether the instance's events form a chain that `observer` follows.
    #[inline(always)]
    pub fn plainly_precedes(&self, observer: impl Observer) -> bool {
        match self.run {
            Some(run) => !self.is(Flag::Tangled) && observer.sees(run.span),
            None => true,
        }
    }

    /// Whether `observer` is known to follow all of the instance's events.
    #[inline]
    pub fn precedes(&self, observer: impl Observer) -> bool {
        match self.rare() {
            Some(rare) if self.is(Flag::Tangled) => rare.frontier.precedes(u64::MAX, observer),
            _ => self.plainly_precedes(observer),
        }
    }
}

impl Checker {
    /// Adds the current event to the history of `id`. It has not yet moved any monitor.
    pub(super) fn append(&mut self, id: InstanceId, record: Record, now: Now<'_>) {
        if !self.memory.lattice[id].plainly_precedes(now) {
            self.tangle(id, now.timeline);
            let lattice = &mut self.memory.lattice;
            lattice.instances[id].rare_mut().frontier.insert(record, (), now, &mut lattice.room);
        }
        self.append_to_chain(id, record, now.timeline);
    }

    /// Like [`append`](Self::append), for an event that needs no place in a frontier.
    #[inline(always)]
    pub(super) fn append_to_chain(&mut self, id: InstanceId, record: Record, timeline: &Timeline) {
        let Memory { lattice, words, .. } = &mut self.memory;
        match &mut lattice[id].run {
            Some(run) => {
                if !words.extend(run, record) {
                    self.start_run(id, record, timeline);
                }
            }
            none => *none = Some(words.start(record)),
        }
    }

    /// Starts to keep the frontier of `id`, whose events so far are a chain.
    pub(super) fn tangle(&mut self, id: InstanceId, timeline: &Timeline) {
        let Memory { lattice, words, .. } = &mut self.memory;
        if lattice[id].is(Flag::Tangled) {
            return;
        }
        let mut room = Room { heap: 0, ..lattice.room };
        lattice.edit(id, |instance| {
            let records = instance.records(words).chain(instance.floor());
            let latest: Vec<Record> = last_of_each_type(records, &mut 0).collect();
            instance.set(Flag::Tangled);
            for record in latest.into_iter().rev() {
                instance.rare_mut().frontier.insert(record, (), timeline.then(record), &mut room);
            }
        });
    }

    /// The slice's untrimmed events after `seq`, in logged order.
    pub(super) fn window(&self, slice: InstanceId, seq: u64) -> Vec<Record> {
        let Memory { lattice, words, .. } = &self.memory;
        let mut window = Vec::new();
        for source in lattice.sources(slice) {
            window.extend(lattice[source].records(words).take_while(|record| record.seq() > seq));
        }
        window.sort_by_key(|record| record.seq());
        window
    }

    /// How many events the slice has had.
    pub(super) fn length(&self, slice: InstanceId) -> u64 {
        let Memory { lattice, words, .. } = &self.memory;
        let kept =
            |source: &Instance| source.runs().map(|run| words.length(run) as u64).sum::<u64>();
        lattice.sources(slice).map(|s| lattice[s].trimmed() + kept(&lattice[s])).sum()
    }

    pub(super) fn creates(&self, record: Record) -> bool {
        self.rules[record.event()].creates
    }

    #[inline(never)]
    fn start_run(&mut self, id: InstanceId, record: Record, timeline: &Timeline) {
        let Memory { lattice, words, .. } = &mut self.memory;
        let (instance, room) = (&mut lattice.instances[id], &mut lattice.room);
        let more = instance.more.get_or_insert_with(|| {
            room.heap += size_of::<More>();
            Box::default()
        });
        if more.past.len() == more.past.capacity() {
            let before = spilled_bytes(&more.past);
            more.past.reserve(1);
            room.resize(before, spilled_bytes(&more.past));
        }
        if let Some(full) = instance.run.take() {
            more.past.push(full);
            more.unmarked += words.length(full);
        }
        let unmarked = more.unmarked;
        let run = words.start(record);
        if unmarked >= self.limits.history.max(EXACT_EVENTS) && self.is_due(id, unmarked) {
            self.trim(id, record.seq() - 1, timeline);
        }
        self.memory.lattice[id].run = Some(run);
    }

    fn is_due(&self, id: InstanceId, unmarked: usize) -> bool {
        let lattice = &self.memory.lattice;
        unmarked >= EVENTS_PER_UPPER * lattice.upper_count(id)
            && (unmarked / SUSPECT_FACTOR >= self.limits.history
                || lattice.slices_of(id).all(|slice| !self.is_suspect(slice)))
    }

    /// `seq` is the last event that the monitors have taken.
    #[inline(never)]
    fn trim(&mut self, id: InstanceId, seq: u64, timeline: &Timeline) {
        let mark = self.memory.lattice[id].rare().map_or(0, |rare| rare.mark);
        let mut allowance = self.allowance();
        for slice in self.memory.lattice.slices_of(id).collect::<Vec<_>>() {
            let track = self.memory.lattice[slice].track();
            let behind = track.filter(|track| track.base.map_or(0, |base| base.seq) < mark);
            let next_base = behind.and_then(|track| track.checkpoint);
            let suspect = self.is_suspect(slice);
            if let (Some(checkpoint), true) = (next_base, suspect) {
                self.fold(slice, mark, checkpoint, &mut allowance, timeline);
            }
            let state = self.standing(slice).state;
            self.memory.lattice.edit(slice, |instance| {
                let track = instance.track_mut();
                track.base = next_base.filter(|_| !suspect).or(track.base);
                track.checkpoint = Some(Cut { seq, state });
            });
        }

        let Memory { lattice, words, .. } = &mut self.memory;
        let mut room = Room { heap: 0, ..lattice.room };
        let all_types = lattice.shape(id).events;
        lattice.edit(id, |instance| {
            let chain = !instance.is(Flag::Tangled);
            let more = instance.more.get_or_insert_default();
            let rare = more.rare.get_or_insert_default();
            let old = more.past.partition_point(|run| run.end <= mark);
            let (mut types, mut latest) = (0u64, Vec::new());
            for &run in more.past[..old].iter().rev() {
                if chain && types == all_types {
                    break;
                }
                types = if chain { types } else { 0 };
                latest.extend(last_of_each_type(words.records(run), &mut types));
            }
            for record in latest.into_iter().rev() {
                rare.floor.insert(record, (), timeline.then(record), &mut room);
            }
            more.past.drain(..old);
            if more.past.capacity() > 4 * more.past.len() {
                more.past.shrink_to_fit();
            }
            rare.trimmed += rare.marked as u64;
            (rare.mark, rare.marked, more.unmarked) = (seq, more.unmarked, 0);
        });
    }
}

/// Of `records`, which are newest first, the first of each type that is not yet in `types`.
pub(super) fn last_of_each_type(
    records: impl Iterator<Item = Record>,
    types: &mut u64,
) -> impl Iterator<Item = Record> {
    records.filter(|record| {
        let before = *types;
        *types |= 1 << record.event();
        *types != before
    })
}
