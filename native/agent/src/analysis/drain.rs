//! Reads the threads' streams, in rounds, through the merge.

use std::time::{Duration, Instant};

use heddle_core::action::{ObjectId, ThreadId};
use heddle_wire::{Merger, Stop, Wait};
use rustc_hash::FxHashMap;

use super::outputs::Outputs;
use super::waiters::{Waiters, Work};
use crate::capture::{Capture, Reader};

/// The most words that a round takes from one stream, so that rounds stay short.
const SLICE: u64 = 1 << 17;

/// A stack overflow leaves many tickets undelivered. For a while after one has been given up on, the
/// next ones get little patience.
const HASTE_LASTS: Duration = Duration::from_secs(5);
const HASTY_PATIENCE: Duration = Duration::from_millis(2);

/// Up to this many busy streams, it is quicker to try them all in turn than to keep track.
const FEW: usize = 32;

#[derive(Default)]
pub struct Drain {
    merger: Merger,
    /// Empty outside of `feed_many`.
    waiters: Waiters,
    /// By thread id.
    sources: Vec<Option<Source>>,
    /// Ids of dead objects. They are freed once every record that was published before their death
    /// has been read: the barrier.
    dead: Vec<u32>,
    /// The streams that have yet to reach the barrier.
    behind: usize,
    /// When the barrier was set, unless it has been passed.
    barrier_set: Option<Instant>,
    /// When a stream last moved towards it.
    moved: Option<Instant>,
    gave_up: Option<Instant>,
    backlog: u64,
    late: u64,
    /// What the threads that have ended did without logging it.
    ended_counts: Vec<u64>,
}

struct Source {
    reader: Reader,
    /// The barrier, or 0 once it has been reached.
    due: u64,
    wait: Option<Wait>,
}

impl Drain {
    /// Reads what has been published, and returns how many words that was. With `patience`, gives
    /// up on a ticket that has held the merge for that long.
    pub fn round(
        &mut self,
        capture: &Capture,
        patience: Option<Duration>,
        out: &mut Outputs,
    ) -> Result<u64, String> {
        let pending = if self.is_past_barrier() {
            self.set_barrier(capture)
        } else {
            self.survey(capture, false)
        };
        let hasty = self.gave_up.is_some_and(|then| then.elapsed() < HASTE_LASTS);
        let patience = if hasty { Some(HASTY_PATIENCE) } else { patience };
        let before = self.distance();
        let words = self.feed_all(pending, capture, out)?;
        if self.is_past_barrier() {
            self.barrier_set = None;
            // In order, because tables are indexed by id, both now and when the ids are used again.
            self.dead.sort_unstable();
            self.dead.iter().for_each(|&id| self.merger.free(ObjectId(id), out));
            capture.ids.recycle(&std::mem::take(&mut self.dead));
        } else if self.distance() < before {
            self.moved = Some(Instant::now());
        } else if self
            .moved
            .zip(patience)
            .is_some_and(|(moved, patience)| moved.elapsed() > patience)
        {
            self.give_up(out);
        }
        if std::mem::replace(&mut self.late, self.merger.late()) != self.late {
            self.gap(out);
        }
        Ok(words)
    }

    /// Reads one stream up to a position, and others only if it has to wait for them.
    pub fn catch_up(
        &mut self,
        capture: &Capture,
        thread: ThreadId,
        position: u64,
        out: &mut Outputs,
    ) -> Result<(), String> {
        self.adopt(capture);
        if !self.feed(thread, position, capture, out)?.1 {
            let pending = self.survey(capture, false);
            self.feed_all(pending, capture, out)?;
        }
        Ok(())
    }

    /// Puts the barrier after all that has been published. Returns the streams with work.
    pub fn set_barrier(&mut self, capture: &Capture) -> Vec<Work> {
        while let Some(ids) = capture.ids.next_dead() {
            self.dead.extend(ids);
        }
        self.barrier_set = Some(Instant::now());
        self.moved = self.barrier_set;
        self.survey(capture, true)
    }

    pub fn is_past_barrier(&self) -> bool {
        self.behind == 0
    }

    /// The words that were unread at the start of the last round.
    pub fn backlog(&self) -> u64 {
        self.backlog
    }

    /// A lower bound on the age of the oldest unread record.
    pub fn lag(&self) -> Duration {
        self.barrier_set.map_or(Duration::ZERO, |set| set.elapsed())
    }

    /// The counts of what all threads have done without logging it.
    pub fn counts(&mut self, capture: &Capture) -> Vec<u64> {
        self.adopt(capture);
        let mut counts = self.ended_counts.clone();
        self.sources.iter().flatten().for_each(|source| source.reader.add_counts(&mut counts));
        counts
    }

    pub fn bytes(&self) -> usize {
        self.merger.bytes() + self.sources.capacity() * size_of::<Option<Source>>()
    }

    fn adopt(&mut self, capture: &Capture) {
        while let Some(reader) = capture.next_reader() {
            let index = reader.thread().0 as usize;
            if index >= self.sources.len() {
                self.sources.resize_with(index + 1, || None);
            }
            self.sources[index] = Some(Source { reader, due: 0, wait: None });
        }
    }

    /// The streams with unread records, each with the position to read up to.
    fn survey(&mut self, capture: &Capture, sets_barrier: bool) -> Vec<Work> {
        self.adopt(capture);
        self.backlog = 0;
        let mut pending = Vec::new();
        for source in self.sources.iter_mut().flatten() {
            let (position, end) = (source.reader.position(), source.reader.end());
            if end > position {
                self.backlog += end - position;
                pending.push((source.reader.thread(), end.min(position + SLICE)));
                if sets_barrier {
                    self.behind += usize::from(std::mem::replace(&mut source.due, end) == 0);
                }
            }
        }
        pending
    }

    /// Goes round the streams until none of them can move.
    fn feed_all(
        &mut self,
        mut pending: Vec<Work>,
        capture: &Capture,
        out: &mut Outputs,
    ) -> Result<u64, String> {
        if pending.len() > FEW {
            return self.feed_many(pending, capture, out);
        }
        let mut total = 0;
        loop {
            let (before, mut kept) = (total, 0);
            for index in 0..pending.len() {
                let (thread, end) = pending[index];
                let (words, done) = self.feed(thread, end, capture, out)?;
                total += words;
                pending[kept] = (thread, end);
                kept += usize::from(!done);
            }
            pending.truncate(kept);
            if total == before || pending.is_empty() {
                return Ok(total);
            }
        }
    }

    /// Comes back to a stream only when what it waits for has moved.
    fn feed_many(
        &mut self,
        pending: Vec<Work>,
        capture: &Capture,
        out: &mut Outputs,
    ) -> Result<u64, String> {
        let mut total = 0;
        self.waiters.ready = pending;
        while let Some((thread, end)) = self.waiters.ready.pop() {
            let (words, done) = self.feed(thread, end, capture, out)?;
            total += words;
            let source = self.sources[thread.0 as usize].as_ref();
            if let Some(wait) = source.and_then(|source| source.wait).filter(|_| !done) {
                self.waiters.park((thread, end), wait);
            }
        }
        self.waiters = Waiters::default();
        Ok(total)
    }

    /// Returns the words read, and whether the stream got as far as `end`.
    fn feed(
        &mut self,
        thread: ThreadId,
        end: u64,
        capture: &Capture,
        out: &mut Outputs,
    ) -> Result<(u64, bool), String> {
        let mut total = 0;
        loop {
            let (words, done) = self.feed_until_stopped(thread, end, capture, out)?;
            total += words;
            if done || !self.settle_for(thread) {
                return Ok((total, done));
            }
        }
    }

    /// Ends the thread's wait, if it is for the time of one that has nothing more to tell.
    fn settle_for(&mut self, waiter: ThreadId) -> bool {
        let wait = self.sources[waiter.0 as usize].as_ref().and_then(|source| source.wait);
        let Some(Wait::Time { thread, lap, time }) = wait else { return false };
        let Some(Some(Source { reader, .. })) = self.sources.get_mut(thread.0 as usize) else {
            return false;
        };
        reader.end() == reader.position() && self.merger.settle(thread, lap, time)
    }

    fn feed_until_stopped(
        &mut self,
        thread: ThreadId,
        end: u64,
        capture: &Capture,
        out: &mut Outputs,
    ) -> Result<(u64, bool), String> {
        let slot = &mut self.sources[thread.0 as usize];
        let Some(source) = slot else { return Ok((0, true)) };
        let start = source.reader.position();
        let mut stop = Stop::Drained;
        while stop == Stop::Drained && source.reader.position() < end {
            let unread = source.reader.unread();
            // Only now, so that every lap which those records name is among them.
            while let Some((lap, owner)) = capture.next_lap() {
                self.merger.expect_lap(lap, owner);
            }
            let fed = self.merger.feed(thread, unread, out);
            let fed = fed.map_err(|error| format!("a fault in Heddle itself: {error}"))?;
            self.waiters.wake(thread, &unread[..fed.consumed]);
            source.reader.consume(fed.consumed);
            stop = fed.stop;
            if fed.consumed == 0 {
                break;
            }
        }
        let position = source.reader.position();
        source.wait = if let Stop::Waiting(wait) = stop { Some(wait) } else { None };
        if position > start {
            source.reader.acknowledge();
        }
        if source.due != 0 && position >= source.due {
            source.due = 0;
            self.behind -= 1;
        }
        if stop == Stop::Ended {
            source.reader.add_counts(&mut self.ended_counts);
            *slot = None;
            capture.retire(thread);
        }
        Ok((position - start, position >= end))
    }

    /// The words between the streams and the barrier.
    fn distance(&self) -> u64 {
        let sources = self.sources.iter().flatten();
        sources.map(|source| source.due.saturating_sub(source.reader.position())).sum()
    }

    /// Passes over only the tickets that no stream holds. The others are merely stuck behind those.
    fn give_up(&mut self, out: &mut Outputs) {
        self.gave_up = Some(Instant::now());
        let mut first_waiters = FxHashMap::default();
        for source in self.sources.iter().flatten() {
            if let Some(Wait::Ticket { var, ticket }) = source.wait {
                let waiter = (ticket, source.reader.thread());
                let first = first_waiters.entry(var).or_insert(waiter);
                *first = if precedes(ticket, first.0) { waiter } else { *first };
            }
        }
        let unread = self.sources.iter().flatten().flat_map(|source| source.reader.all_unread());
        for (var, ticket) in unread.flat_map(heddle_wire::tickets) {
            if first_waiters.get(&var).is_some_and(|first| precedes(ticket, first.0)) {
                first_waiters.remove(&var);
            }
        }
        if first_waiters.is_empty() {
            return;
        }
        for (_, thread) in first_waiters.into_values() {
            if let Some(source) = &mut self.sources[thread.0 as usize] {
                self.merger.force(thread, source.reader.unread());
            }
        }
        self.gap(out);
        out.impair("a thread stopped in the middle of a probe, and its action was passed over");
    }

    fn gap(&self, out: &mut Outputs) {
        let started = self.sources.iter().flatten().filter(|source| source.reader.position() > 0);
        out.gap(started.map(|source| source.reader.thread()));
    }
}

/// Tickets wrap.
fn precedes(one: u32, other: u32) -> bool {
    one.wrapping_sub(other).cast_signed() < 0
}
