//! Writes records as the probes do, for tests and benchmarks.

use heddle_core::action::{
    Action, Event, Hint, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value,
};

use heddle_core::thin::{Moment, Step};

use crate::layout::*;

/// A [`Sink`] that spreads actions over one stream of words per thread id, and hands out tickets in
/// the order of its calls. Threads that share an id follow each other in its stream.
#[derive(Default)]
pub struct Encoder {
    streams: Vec<Stream>,
    tickets: Vec<u32>,
    texts: Vec<(u64, String)>,
}

#[derive(Default)]
struct Stream {
    words: Vec<u64>,
    serial: u64,
    /// Where the words of the id's current thread begin.
    start: usize,
    /// Where its last `TIME` ends, if that told a time of events.
    events_until: Option<usize>,
}

impl Encoder {
    pub fn new() -> Self {
        Self::default()
    }

    /// Everything written under the id so far.
    pub fn words(&self, thread: ThreadId) -> &[u64] {
        self.streams.get(thread.0 as usize).map_or(&[], |stream| &stream.words)
    }

    /// Holds `thread` back until all that `other` has written so far is merged.
    pub fn after(&mut self, thread: ThreadId, other: ThreadId) {
        let Stream { words, serial, start, .. } = self.stream(other);
        let (serial, position) = (*serial, (words.len() - *start) as u64);
        self.stream(thread).words.extend([header(AFTER, SiteId(0), other.0), serial, position]);
    }

    /// Uses up tickets of the variable with no action.
    pub fn pass(&mut self, thread: ThreadId, var: ObjectId, count: u32) {
        let tickets = self.take(var, count);
        self.stream(thread).words.extend([header(PASS, SiteId(0), var.0), tickets]);
    }

    /// Takes a ticket and never publishes it, like a probe that dies.
    pub fn lose_ticket(&mut self, var: ObjectId) {
        self.take(var, 1);
    }

    fn step(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId, kind: Kind, site: SiteId) {
        let (tag, values): (u32, &[u64]) = match op {
            SyncOp::Acquire => (ACQUIRE, &[]),
            SyncOp::Release => (RELEASE, &[]),
            SyncOp::AcquireRelease => (ACQUIRE_RELEASE, &[]),
            SyncOp::Replace => (REPLACE, &[]),
            SyncOp::Read { value } => (READ, &[value]),
            SyncOp::FieldRead { value } => (FIELD_READ, &[value]),
            SyncOp::WriteBegin { before, value } => (WRITE_BEGIN, &[before, value]),
            SyncOp::FieldWriteBegin { before, value } => (FIELD_WRITE_BEGIN, &[before, value]),
            SyncOp::UpdateBegin { before, old, new, acquires, releases } => {
                let flags = (u32::from(acquires) * ACQUIRES) | (u32::from(releases) * RELEASES);
                (UPDATE_BEGIN, &[before, old, new, flags.into()])
            }
            SyncOp::WriteEnd => (WRITE_END, &[]),
        };
        let tickets = self.take(var, 1);
        let words = &mut self.stream(thread).words;
        words.extend([header(tag, site, var.0) | ((kind as u64) << KIND_SHIFT), tickets]);
        words.extend(values);
    }

    /// A time right after the one before it takes that one's record, as it does in a probe.
    fn time(&mut self, thread: ThreadId, time: u32) {
        let Stream { words, events_until, .. } = self.stream(thread);
        let previous = header(TIME, SiteId(0), time.wrapping_sub(1));
        let is_open = events_until.take() == Some(words.len());
        let replaces = words.pop_if(|last| is_open && *last == previous).is_some();
        words.push(header(TIME, SiteId(if replaces { AFTER_EVENTS } else { 0 }), time));
        *events_until = (time % 2 == 1).then_some(words.len());
    }

    /// A record with `extra` words before the event's operands.
    fn event(&mut self, thread: ThreadId, tag: u32, event: Event<'_>, extra: &[u64]) {
        let texts = std::mem::take(&mut self.texts);
        let words = &mut self.stream(thread).words;
        words.push(event_header(tag, event, event.operands.len()));
        words.extend(extra);
        let small = |low: u32, high: u32| u64::from(low) | (u64::from(high) << 32);
        for &operand in event.operands {
            match operand {
                Value::Null => words.push(NULL.into()),
                Value::Object { id, class } => {
                    words.push(small(OBJECT | (class.0 << TYPE_BITS), id.0))
                }
                Value::Bool(value) => words.push(small(BOOLEAN, value.into())),
                Value::Char(value) => words.push(small(CHAR, value.into())),
                Value::Int(value) => match i32::try_from(value) {
                    Ok(value) => words.push(small(INT, value as u32)),
                    Err(_) => words.extend([LONG.into(), value as u64]),
                },
                Value::Float(bits) => words.extend([DOUBLE.into(), bits]),
                Value::Text(hash) => {
                    words.extend([STRING.into(), hash]);
                    let known = texts.iter().find(|(known, _)| *known == hash);
                    push_text(words, known.map_or("", |(_, text)| text));
                }
            }
        }
    }

    /// The word for a step that uses up the variable's next `count` tickets.
    fn take(&mut self, var: ObjectId, count: u32) -> u64 {
        let next = heddle_core::entry(&mut self.tickets, var.0);
        let ticket = std::mem::replace(next, next.wrapping_add(count));
        u64::from(ticket) | (u64::from(count) << 32)
    }

    fn stream(&mut self, thread: ThreadId) -> &mut Stream {
        heddle_core::entry(&mut self.streams, thread.0)
    }
}

impl Sink for Encoder {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        let stream = self.stream(thread);
        match action {
            Action::Sync { op, var, kind, site } => self.step(thread, op, var, kind, site),
            Action::Event(event) => self.event(thread, EVENT, event, &[]),
            Action::Name { serial, name } => {
                stream.serial = serial;
                stream.words.extend([NAME.into(), serial]);
                push_text(&mut stream.words, name);
            }
            Action::Test(site) => stream.words.push(header(TEST, site.unwrap_or(SiteId(0)), 0)),
            Action::Epoch(losses) => stream.words.push(header(EPOCH, SiteId(0), losses)),
            Action::Hint(hint) => stream.words.push(match hint {
                Hint::Blind(site) => header(HINT, site.unwrap_or(SiteId(0)), BLIND),
                Hint::Task(site) => header(HINT, site, TASK),
                Hint::Worker => header(HINT, SiteId(0), WORKER),
                Hint::Initializing(is) => header(HINT, SiteId(is.into()), INITIALIZING),
            }),
            Action::End => {
                stream.words.push(END.into());
                stream.start = stream.words.len();
            }
        }
    }

    fn free(&mut self, id: ObjectId) {
        if let Some(next) = self.tickets.get_mut(id.0 as usize) {
            *next = 0;
        }
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.texts.push((hash, text.to_owned()));
    }

    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        match step {
            Step::Lap(lap) => self.stream(thread).words.extend([LAP.into(), lap.0]),
            Step::Time(time) => self.time(thread, time),
            Step::Follow { release, kind, site } => {
                let header = header(FOLLOW, site, 0) | ((kind as u64) << KIND_SHIFT);
                self.stream(thread).words.extend([header, stamp(release)]);
            }
            Step::Seed { var, release } => {
                let record = [header(SEED, SiteId(0), var.0), self.take(var, 1), stamp(release)];
                self.stream(thread).words.extend(record);
            }
            Step::HandOver { event, class, index, rivals, forgot } => {
                let words = &mut self.stream(thread).words;
                let index = index.map_or(0, |index| u64::from(index) + 1);
                let count = rivals.len() + usize::from(forgot);
                words.extend([
                    event_header(HAND_OVER, event, count),
                    index << 32 | u64::from(class.0),
                ]);
                for rival in rivals {
                    let point = (u32::from(rival.event) << SITE_BITS) | rival.site.0;
                    words.extend([stamp(rival.at), point.into()]);
                }
                if forgot {
                    words.extend([0, 0]);
                }
            }
            Step::Recall { event, at, partial } => {
                self.event(thread, RECALL, event, &[stamp(at) | (u64::from(partial) << 63)]);
            }
            Step::Resume { event, state, length } => {
                self.event(thread, RESUME, event, &[state.into(), length]);
            }
            Step::Siblings { event } => self.event(thread, RESUME, event, &[u64::MAX, 0]),
            Step::Violated { event, taken_back } => {
                self.stream(thread).words.push(event_header(VIOLATED, event, taken_back.into()));
            }
        }
    }
}

fn stamp(Moment { lap, time }: Moment) -> u64 {
    (lap.0 << TIME_BITS) | u64::from(time)
}

fn event_header(tag: u32, Event { property, event, site, .. }: Event<'_>, count: usize) -> u64 {
    let id = (u32::from(property) << PROPERTY_SHIFT) | (u32::from(event) << EVENT_SHIFT);
    header(tag, site, id | count as u32)
}

fn header(tag: u32, site: SiteId, id: u32) -> u64 {
    u64::from(tag | (site.0 << SITE_SHIFT)) | (u64::from(id) << ID_SHIFT)
}

fn push_text(words: &mut Vec<u64>, text: &str) {
    let units: Vec<u16> = text.encode_utf16().collect();
    words.push(units.len() as u64);
    let pack = |four: &[u16]| four.iter().rfold(0, |word, &unit| (word << 16) | u64::from(unit));
    words.extend(units.chunks(4).map(pack));
}
