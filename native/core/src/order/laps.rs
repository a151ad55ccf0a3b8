//! What each thread knew at each moment of its laps.
//!
//! Objects hold moments for as long as they like, and nobody says when one is gone. But between two
//! of its logged actions a thread only ticks, so one entry stands for a whole stretch. Past a
//! budget, old entries are thinned out and ended laps forgotten. A moment is then known only to lie
//! between two pasts, and an answer that those do not agree on is a guess.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::clock::Past;
use super::{Order, Stamp, View};
use crate::action::{ObjectId, ThreadId};
use crate::store::{entry, map_bytes};
use crate::thin::{LapId, Moment};

/// A lap's latest entries are never thinned out.
const RECENT: usize = 4;

/// What a lap takes besides its entries.
const LAP_BYTES: usize = 128;

pub struct Laps {
    laps: FxHashMap<LapId, Lap>,
    /// Oldest first.
    ended: VecDeque<LapId>,
    /// Follows all that the forgotten laps did.
    forgotten: Past,
    budget: usize,
    /// The bytes of all laps, with the clocks that they keep from being used again.
    weight: usize,
    ended_weight: usize,
    /// The weight at which to make room: the budget, unless that could not be reached.
    ceiling: usize,
    entries: usize,
    assumed: u64,
}

#[derive(Default)]
struct Lap {
    /// `None` once it has ended.
    thread: Option<ThreadId>,
    time: u32,
    /// By position. The first is at 0.
    entries: Vec<Entry>,
}

/// Twice a time for its beginning, and one more for its end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position(u32);

struct Entry {
    from: Position,
    /// Where an entry began that has been thinned out.
    exact_until: Position,
    past: Past,
    /// Whether the thread had a slot, whose time rises with its own.
    ticks: bool,
    label: Label,
    weight: u32,
}

/// Whatever the caller wants to know of a thread as it was.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Label {
    pub actor: u32,
    pub epoch: u32,
}

/// An event that was not logged, as far as it is still known.
pub struct Recalled {
    /// No later than the event's own.
    pub stamp: Stamp,
    /// At least what it followed.
    pub view: View,
    pub label: Label,
    pub exact: bool,
}

impl Position {
    fn begin(time: u32) -> Self {
        Position(2 * time)
    }

    fn end(time: u32) -> Self {
        Position(2 * time + 1)
    }

    /// How many times of events there have been.
    fn ticks(self) -> u64 {
        u64::from((self.0 / 2).div_ceil(2))
    }
}

impl Entry {
    fn ticks_until(&self, position: Position) -> u64 {
        if self.ticks { position.ticks() - self.from.ticks() } else { 0 }
    }
}

impl Lap {
    /// The last entry up to a position, and the next one unless that is exact.
    #[inline]
    fn around(&self, position: Position) -> (&Entry, Option<&Entry>) {
        // Most moments that are asked about are recent.
        let recent = self.entries.iter().rev().take(RECENT).position(|it| it.from <= position);
        let next = match recent {
            Some(back) => self.entries.len() - back,
            None => self.entries.partition_point(|it| it.from <= position),
        };
        let entry = &self.entries[next - 1];
        (entry, self.entries.get(next).filter(|_| position >= entry.exact_until))
    }

    fn weight(&self) -> usize {
        LAP_BYTES + self.entries.iter().map(|entry| entry.weight as usize).sum::<usize>()
    }
}

impl Laps {
    pub fn new(budget: usize) -> Self {
        Laps {
            laps: FxHashMap::default(),
            ended: VecDeque::new(),
            forgotten: Past::default(),
            budget,
            weight: 0,
            ended_weight: 0,
            ceiling: budget,
            entries: 0,
            assumed: 0,
        }
    }

    /// Apart from the clocks.
    pub(super) fn bytes(&self) -> usize {
        let entries = self.entries * size_of::<Entry>() * 3 / 2;
        map_bytes(&self.laps) + self.ended.capacity() * size_of::<LapId>() + entries
    }

    pub(super) fn stamps(&self) -> impl Iterator<Item = Stamp> {
        self.all_entries().filter(|entry| entry.ticks).map(|entry| entry.past.stamp())
    }

    fn all_entries(&self) -> impl Iterator<Item = &Entry> {
        self.laps.values().flat_map(|lap| &lap.entries)
    }
}

impl Order {
    /// The thread is at time 0 of a new lap.
    pub fn begin_lap(&mut self, thread: ThreadId, id: LapId) {
        self.end_lap(thread);
        entry(&mut self.threads, thread.0).lap = Some(id);
        self.laps.laps.insert(id, Lap { thread: Some(thread), ..Lap::default() });
        self.laps.weight += LAP_BYTES;
        self.note(id, Position::begin(0));
    }

    /// Moves the thread on to a time of its lap. Returns whether that was later.
    #[inline]
    pub fn advance(&mut self, thread: ThreadId, time: u32) -> bool {
        let lap = entry(&mut self.threads, thread.0).lap;
        lap.and_then(|lap| self.reach(Moment { lap, time })).is_some()
    }

    /// What the thread's events from its next time on are recalled with.
    pub fn label(&mut self, thread: ThreadId, label: Label) {
        entry(&mut self.threads, thread.0).label = label;
    }

    /// Moves the moment's thread on to it. Returns that thread if it had yet to get there.
    #[inline]
    pub fn reach(&mut self, Moment { lap: id, time }: Moment) -> Option<ThreadId> {
        let lap = self.laps.laps.get_mut(&id).filter(|lap| lap.time < time)?;
        let (thread, from) = (lap.thread?, std::mem::replace(&mut lap.time, time));
        self.note(id, Position::end(from));
        let mut ticks = Position::end(time).ticks() - Position::end(from).ticks();
        let has_events = time % 2 == 1;
        if has_events && !self.threads[thread.0 as usize].has_slot() {
            self.event(thread);
            self.note(id, Position::begin((from + 1) | 1));
            ticks -= 1;
        }
        let actor = &mut self.threads[thread.0 as usize];
        if actor.has_slot() {
            actor.past.skip(ticks);
            actor.last_event = if has_events { actor.past.stamp().time } else { actor.last_event };
        }
        if self.laps.weight > self.laps.ceiling {
            self.make_room();
        }
        Some(thread)
    }

    /// The thread acquires what was released at a moment that has been [reached](Self::reach).
    /// Returns whether it may have learned something.
    pub fn follow(&mut self, thread: ThreadId, release: Moment) -> bool {
        let (past, exact) = self.released_at(release);
        let news = entry(&mut self.threads, thread.0).acquire(&past, &mut self.clocks);
        self.laps.assumed += u64::from(news && !exact);
        self.clocks.discard(past);
        news
    }

    /// Adds to a variable what was released at a moment that has been reached.
    pub fn seed(&mut self, var: ObjectId, release: Moment) {
        let (past, exact) = self.released_at(release);
        self.clocks.absorb(entry(&mut self.variables, var.0), &past);
        self.laps.assumed += u64::from(!exact);
        self.clocks.discard(past);
    }

    /// Whether the thread follows the events at a moment that has been reached. In doubt it does.
    pub fn follows(&mut self, thread: ThreadId, moment: Moment) -> bool {
        let (ours, position) =
            (&entry(&mut self.threads, thread.0).past, Position::begin(moment.time));
        let Some(lap) = self.laps.laps.get(&moment.lap) else {
            self.laps.assumed +=
                u64::from(!self.clocks.covers_collected(ours, &self.laps.forgotten));
            return true;
        };
        let (earlier, later) = lap.around(position);
        let earliest = Self::stamp_at(earlier, position, later.is_none());
        if self.clocks.time(ours, earliest.slot) < earliest.time {
            return false;
        }
        let is_sure = later.is_none_or(|later| {
            (later.ticks && self.clocks.follows_owner(ours, later.past.stamp()))
                || self.clocks.covers_collected(ours, &later.past)
        });
        self.laps.assumed += u64::from(!is_sure);
        true
    }

    /// The events at a moment that has been reached; `None` if its lap is forgotten.
    pub fn recall(&self, moment: Moment) -> Option<Recalled> {
        let position = Position::begin(moment.time);
        let (earlier, later) = self.laps.laps.get(&moment.lap)?.around(position);
        let (known, mut view) = (later.unwrap_or(earlier), View::default());
        self.clocks.refresh(&mut view, &known.past, known.ticks);
        let stamp = Self::stamp_at(earlier, position, later.is_none());
        Some(Recalled { stamp, view, label: earlier.label, exact: later.is_none() })
    }

    /// Counts an edge that had to be guessed.
    pub fn assume(&mut self) {
        self.laps.assumed += 1;
    }

    pub fn assumed_edges(&self) -> u64 {
        self.laps.assumed
    }

    /// The labels that can still be recalled, with repeats.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.laps.all_entries().map(|entry| entry.label)
    }

    /// How many things [`labels`](Self::labels) visits.
    pub fn history_size(&self) -> usize {
        self.laps.entries
    }

    /// An order that knows of nothing before now, in which the same laps go on.
    pub fn restarted(&self) -> Order {
        let mut order = Order { laps: Laps::new(self.laps.budget), ..Order::default() };
        order.laps.assumed = self.laps.assumed;
        for (thread, old) in (0..).map(ThreadId).zip(&self.threads) {
            order.label(thread, old.label);
            if let Some(id) = old.lap {
                order.begin_lap(thread, id);
                // With no slot, so that everybody follows its events so far, whose releases are lost.
                order.laps.laps.entry(id).or_default().time = self.laps.laps[&id].time;
            }
        }
        order
    }

    pub(super) fn end_lap(&mut self, thread: ThreadId) {
        let Some(id) = entry(&mut self.threads, thread.0).lap.take() else { return };
        self.note(id, Position::end(self.laps.laps[&id].time));
        let lap = self.laps.laps.entry(id).or_default();
        lap.thread = None;
        lap.entries.shrink_to_fit();
        self.laps.ended_weight += lap.weight();
        self.laps.ended.push_back(id);
        if self.laps.weight > self.laps.ceiling {
            self.make_room();
        }
    }

    /// No later than the stamp of the events at a position. Everybody follows a time of 0.
    fn stamp_at(entry: &Entry, position: Position, exact: bool) -> Stamp {
        let Stamp { slot, time } = entry.past.stamp();
        let known =
            if exact { position } else { Position(entry.exact_until.0.max(entry.from.0 + 1) - 1) };
        Stamp { slot, time: if entry.ticks { time + entry.ticks_until(known) } else { 0 } }
    }

    /// At least what was released at a moment, and whether it is no more.
    fn released_at(&mut self, release: Moment) -> (Past, bool) {
        let position = Position::end(release.time);
        let is_now = |lap: &Lap| lap.thread.filter(|_| lap.time == release.time);
        match self.laps.laps.get(&release.lap) {
            None => (self.clocks.share(&self.laps.forgotten), false),
            Some(lap) => match (is_now(lap), lap.around(position)) {
                (Some(thread), _) => {
                    (self.clocks.share(&self.threads[thread.0 as usize].past), true)
                }
                (None, (_, Some(later))) => (self.clocks.share(&later.past), false),
                (None, (entry, None)) => {
                    let mut past = self.clocks.share(&entry.past);
                    past.skip(entry.ticks_until(position));
                    (past, true)
                }
            },
        }
    }

    /// Adds an entry for the lap's thread as it is, unless the last one leads there.
    #[inline]
    fn note(&mut self, id: LapId, position: Position) {
        let Some(Lap { thread: Some(thread), entries, .. }) = self.laps.laps.get_mut(&id) else {
            return;
        };
        let actor = &self.threads[thread.0 as usize];
        let (ticks, label, last) = (actor.has_slot(), actor.label, entries.last());
        let same_clock = last.is_some_and(|last| last.past.shares_clock(&actor.past));
        let leads_there = |last: &Entry| {
            let Stamp { slot, time } = last.past.stamp();
            let stamp = Stamp { slot, time: time + last.ticks_until(position) };
            (last.ticks, last.label, stamp) == (ticks, label, actor.past.stamp())
        };
        if same_clock && last.is_some_and(leads_there) {
            return;
        }
        let clock = if same_clock { 0 } else { self.clocks.weight(&actor.past) };
        let weight = (size_of::<Entry>() + clock) as u32;
        let (past, exact_until) = (self.clocks.share(&actor.past), Position(u32::MAX));
        entries.push(Entry { from: position, exact_until, past, ticks, label, weight });
        self.laps.weight += weight as usize;
        self.laps.entries += 1;
    }

    #[cold]
    fn make_room(&mut self) {
        let Self { laps, clocks, .. } = self;
        for lap in laps.laps.values_mut().filter(|lap| lap.entries.len() > 2 * RECENT) {
            // The older an entry, the more often it has been through this.
            let old = lap.entries.len() - RECENT.max(lap.entries.len() / 4);
            let (before, entries) = (lap.weight(), &mut lap.entries);
            for index in (1..old).step_by(2) {
                let [kept, dropped, next] = &mut entries[index - 1..index + 2] else { continue };
                kept.exact_until = kept.exact_until.min(dropped.from);
                // Only the first entry with a clock has been charged for it.
                if dropped.past.shares_clock(&next.past) {
                    next.weight = next.weight.max(dropped.weight);
                }
                clocks.discard(std::mem::take(&mut dropped.past));
                laps.entries -= 1;
            }
            let mut indexes = 0..;
            entries.retain(|_| indexes.next().is_some_and(|index| index >= old || index % 2 == 0));
            if entries.capacity() > 2 * entries.len() {
                entries.shrink_to_fit();
            }
            let freed = before - lap.weight();
            laps.weight -= freed;
            laps.ended_weight -= if lap.thread.is_none() { freed } else { 0 };
        }
        while laps.ended_weight > laps.budget / 2
            && let Some(lap) = laps.ended.pop_front().and_then(|id| laps.laps.remove(&id))
        {
            laps.weight -= lap.weight();
            laps.ended_weight -= lap.weight();
            laps.entries -= lap.entries.len();
            let mut entries = lap.entries;
            if let Some(mut last) = entries.pop() {
                last.past.skip(last.ticks_until(Position::end(lap.time)));
                clocks.absorb(&mut laps.forgotten, &last.past);
                clocks.discard(last.past);
            }
            entries.into_iter().for_each(|entry| clocks.discard(entry.past));
        }
        laps.ceiling = laps.budget.max(laps.weight + laps.weight / 4);
    }
}
