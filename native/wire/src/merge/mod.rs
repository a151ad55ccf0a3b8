//! Merges the threads' streams into one order that agrees with happens-before.
//!
//! There is no global sequence number. Each variable numbers its own steps with tickets, and a
//! stream stops at a step until the variable's earlier steps have been delivered. A record
//! that names a stamp stops until the stamp's thread has got that far: see `thin`.

mod thin;

use heddle_core::action::{Action, Event, Kind, ObjectId, Sink, SyncOp, ThreadId, Value};
use heddle_core::entry;
use heddle_core::thin::{self as core_thin, LapId, Rival};
use rustc_hash::FxHashMap;

use crate::decode::{After, Header, Malformed, Reader, Step};
use crate::layout::*;

/// How far [`Merger::feed`] got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fed {
    /// The words of the records that were delivered. The next feed starts after them.
    pub consumed: usize,
    pub stop: Stop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every word was consumed.
    Drained,
    /// The next record needs another thread to be fed first.
    Waiting(Wait),
    /// The thread's last record was consumed. Its id may now name a new thread.
    Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// The record holds `ticket`, and an earlier one is outstanding.
    Ticket { var: ObjectId, ticket: u32 },
    /// The record is an `AFTER` that this thread has yet to satisfy.
    Thread(ThreadId),
    /// The record needs all that this thread logged before a time of one of its laps. That has all
    /// been published, so if the thread has nothing unread, [`Merger::settle`] ends the wait.
    Time { thread: ThreadId, lap: LapId, time: u32 },
}

/// A record that cannot be read. Those before it were delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the record at word {consumed} of a chunk of thread {} is malformed: {cause}", thread.0)]
pub struct Error {
    pub thread: ThreadId,
    pub consumed: usize,
    pub cause: Malformed,
}

/// Delivers the records of all threads to a [`Sink`], each when its turn has come.
#[derive(Default)]
pub struct Merger {
    streams: Vec<Stream>,
    /// Each variable's next ticket.
    tickets: Vec<u32>,
    sync_actions: [u64; Kind::ALL.len()],
    late: u64,
    /// The laps that have yet to end.
    laps: FxHashMap<LapId, ThreadId>,
    rivals: Vec<Rival>,
    operands: Vec<Value>,
    text: String,
}

#[derive(Default)]
struct Stream {
    /// The serial of the latest thread to be named under this id.
    serial: Option<u64>,
    /// Whether that thread has ended.
    ended: bool,
    position: u64,
    /// What stopped the last feed.
    wait: Option<Wait>,
    /// The position of an `AFTER` that was given up on.
    waived: Option<u64>,
    lap: Option<LapId>,
    /// Every record of the lap before this time has been delivered.
    settled: u32,
}

impl Merger {
    pub fn new() -> Self {
        Self::default()
    }

    /// Delivers the thread's next records, which `words` holds whole, until one must wait.
    pub fn feed(
        &mut self,
        thread: ThreadId,
        words: &[u64],
        sink: &mut (impl Sink + ?Sized),
    ) -> Result<Fed, Error> {
        let start = self.stream(thread).position;
        let mut unread = words;
        let stop = loop {
            if let Some(wait) = self.feed_common(thread, &mut unread, sink) {
                break Ok(Stop::Waiting(wait));
            }
            let (consumed, mut reader) = (words.len() - unread.len(), Reader(unread));
            let Ok(header) = reader.header() else { break Ok(Stop::Drained) };
            match self.record(thread, start + consumed as u64, header, &mut reader, sink) {
                Ok(None) => unread = reader.0,
                Ok(Some(Stop::Ended)) => {
                    self.end(thread, sink);
                    return Ok(Fed { consumed: consumed + 1, stop: Stop::Ended });
                }
                Ok(Some(stop)) => break Ok(stop),
                Err(cause) => break Err(Error { thread, consumed, cause }),
            }
        };
        let (consumed, stream) = (words.len() - unread.len(), self.stream(thread));
        stream.position = start + consumed as u64;
        stream.wait = if let Ok(Stop::Waiting(wait)) = stop { Some(wait) } else { None };
        stop.map(|stop| Fed { consumed, stop })
    }

    /// Gives up on what the first record of `words`, the thread's next, waits for.
    ///
    /// If another thread was last seen waiting with an earlier ticket of the same variable, only
    /// the hole before that ticket is closed. Steps that turn up after all are [`late`](Self::late).
    pub fn force(&mut self, thread: ThreadId, words: &[u64]) {
        let mut reader = Reader(words);
        let Ok(header) = reader.header() else { return };
        if header.tag() == AFTER {
            let stream = self.stream(thread);
            stream.waived = Some(stream.position);
        } else if let Ok(step) = reader.step(header) {
            let next = entry(&mut self.tickets, step.var.0);
            let others = self.streams.iter().filter_map(|stream| match stream.wait {
                Some(Wait::Ticket { var, ticket }) if var == step.var => Some(lead(ticket, *next)),
                _ => None,
            });
            let hole = others.filter(|&lead| lead >= 0).fold(lead(step.ticket, *next), i32::min);
            *next = next.wrapping_add(hole.max(0) as u32);
        }
    }

    /// Ends a thread as its `END` record would.
    pub fn end(&mut self, thread: ThreadId, sink: &mut (impl Sink + ?Sized)) {
        self.end_lap(thread);
        let stream = self.stream(thread);
        *stream = Stream { serial: stream.serial, ended: true, ..Stream::default() };
        sink.act(thread, Action::End);
    }

    /// Frees an id, all of whose records have been fed. Its tickets count from 0 again.
    pub fn free(&mut self, id: ObjectId, sink: &mut (impl Sink + ?Sized)) {
        if let Some(next) = self.tickets.get_mut(id.0 as usize) {
            *next = 0;
        }
        sink.free(id);
    }

    /// The synchronization actions delivered, in the order of [`Kind::ALL`]. A write counts once.
    pub fn sync_actions(&self) -> [u64; Kind::ALL.len()] {
        self.sync_actions
    }

    /// The steps that came after [`force`](Self::force) had passed their tickets. Each may have
    /// lost an edge.
    pub fn late(&self) -> u64 {
        self.late
    }

    /// The heap in use.
    pub fn bytes(&self) -> usize {
        self.streams.capacity() * size_of::<Stream>()
            + self.tickets.capacity() * size_of::<u32>()
            + self.operands.capacity() * size_of::<Value>()
            + self.rivals.capacity() * size_of::<Rival>()
            + self.text.capacity()
            + self.laps.capacity() * size_of::<(LapId, ThreadId)>()
    }

    /// Delivers the two-word records that most of a stream is made of: events on one object, and
    /// acquires and releases on their turn. Leaves any other, or a faulty one, to `record`.
    #[inline(always)]
    fn feed_common(
        &mut self,
        thread: ThreadId,
        unread: &mut &[u64],
        sink: &mut (impl Sink + ?Sized),
    ) -> Option<Wait> {
        loop {
            let (pair, rest) = unread.split_first_chunk::<2>()?;
            let mut reader = Reader(pair);
            let header = reader.header().ok()?;
            let site = header.site();
            match header.tag() {
                EVENT if header.operands() == 1 => {
                    let ((property, event), operands) = (header.event(), &[reader.object()?]);
                    sink.act(thread, Action::Event(Event { property, event, site, operands }));
                }
                tag @ (ACQUIRE | RELEASE) => {
                    let Step { var, kind, ticket, tickets, .. } = reader.step(header).ok()?;
                    let next = self.tickets.get_mut(var.0 as usize)?;
                    if ticket != *next {
                        return (lead(ticket, *next) > 0).then_some(Wait::Ticket { var, ticket });
                    }
                    *next = next.wrapping_add(tickets);
                    self.sync_actions[kind.family() as usize] += 1;
                    let op = if tag == ACQUIRE { SyncOp::Acquire } else { SyncOp::Release };
                    sink.act(thread, Action::Sync { op, var, kind, site });
                }
                _ => return None,
            }
            *unread = rest;
        }
    }

    /// Delivers the record at `position`, or says why the stream stops there.
    #[inline(never)]
    fn record(
        &mut self,
        thread: ThreadId,
        position: u64,
        header: Header,
        reader: &mut Reader<'_>,
        sink: &mut (impl Sink + ?Sized),
    ) -> Result<Option<Stop>, Malformed> {
        match header.tag() {
            EVENT => self.event(thread, header, reader, sink)?,
            AFTER => {
                let after = reader.after(header)?;
                let waived = self.stream(thread).waived == Some(position);
                if !(waived || after.thread == thread || self.has_reached(&after)) {
                    return Ok(Some(Stop::Waiting(Wait::Thread(after.thread))));
                }
            }
            NAME => {
                let (serial, name) = (reader.word()?, reader.text()?);
                let stream = self.stream(thread);
                (stream.serial, stream.ended) = (Some(serial), false);
                sink.act(thread, Action::Name { serial, name: name.decode(&mut self.text) });
            }
            TEST => sink.act(thread, Action::Test(Some(header.site()).filter(|site| site.0 != 0))),
            HINT => sink.act(thread, Action::Hint(header.hint()?)),
            EPOCH => sink.act(thread, Action::Epoch(header.id())),
            LAP | TIME | FOLLOW | HAND_OVER | RECALL | RESUME | VIOLATED => {
                return Ok(self.thin(thread, header, reader, sink)?.map(Stop::Waiting));
            }
            END => return Ok(Some(Stop::Ended)),
            _ => {
                let step = reader.step(header)?;
                if let Some(wait) = step.seed.and_then(|seed| self.await_release(thread, seed)) {
                    return Ok(Some(Stop::Waiting(wait)));
                }
                let next = entry(&mut self.tickets, step.var.0);
                let op = match lead(step.ticket, *next) {
                    0 => {
                        *next = next.wrapping_add(step.tickets);
                        step.op
                    }
                    1.. => {
                        let Step { var, ticket, .. } = step;
                        return Ok(Some(Stop::Waiting(Wait::Ticket { var, ticket })));
                    }
                    _ => self.salvage(&step),
                };
                if let Some(release) = step.seed {
                    sink.thin(thread, core_thin::Step::Seed { var: step.var, release });
                }
                if let Some(op) = op {
                    let Step { var, kind, .. } = step;
                    self.sync_actions[kind.family() as usize] +=
                        u64::from(!matches!(op, SyncOp::WriteEnd));
                    sink.act(thread, Action::Sync { op, var, kind, site: header.site() });
                }
            }
        }
        Ok(None)
    }

    #[inline]
    fn event(
        &mut self,
        thread: ThreadId,
        header: Header,
        reader: &mut Reader<'_>,
        sink: &mut (impl Sink + ?Sized),
    ) -> Result<(), Malformed> {
        let event = self.operands(header, reader, sink)?;
        sink.act(thread, Action::Event(event));
        Ok(())
    }

    #[inline]
    fn operands(
        &mut self,
        header: Header,
        reader: &mut Reader<'_>,
        sink: &mut (impl Sink + ?Sized),
    ) -> Result<Event<'_>, Malformed> {
        self.operands.clear();
        for _ in 0..header.operands() {
            let value =
                reader.operand(|hash, text| sink.text(hash, text.decode(&mut self.text)))?;
            self.operands.push(value);
        }
        let (property, event) = header.event();
        Ok(Event { property, event, site: header.site(), operands: &self.operands })
    }

    /// Serials rise over time, which tells a thread that is gone from one that is yet to come.
    fn has_reached(&self, after: &After) -> bool {
        self.streams.get(after.thread.0 as usize).is_some_and(|stream| {
            let passed = stream.ended || stream.position >= after.position;
            stream.serial > Some(after.serial) || (stream.serial == Some(after.serial) && passed)
        })
    }

    /// The part of a late step that is still true. An acquire would now follow releases that came
    /// after it, and a value would be matched with the wrong writes.
    #[cold]
    fn salvage(&mut self, step: &Step) -> Option<SyncOp> {
        self.late += u64::from(step.op.is_some() || step.seed.is_some());
        match step.op? {
            SyncOp::Release | SyncOp::AcquireRelease => Some(SyncOp::Release),
            SyncOp::WriteEnd => Some(SyncOp::WriteEnd),
            _ => None,
        }
    }

    #[inline]
    fn stream(&mut self, thread: ThreadId) -> &mut Stream {
        entry(&mut self.streams, thread.0)
    }
}

/// How far `ticket` is ahead of `next`, given that tickets wrap.
#[inline]
fn lead(ticket: u32, next: u32) -> i32 {
    ticket.wrapping_sub(next) as i32
}
