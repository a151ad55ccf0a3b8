//! Writes a run's actions to a recorded trace.

use std::io::{self, Write};

use heddle_core::action::{Action, Hint, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value};
use heddle_core::names::{Definition, Location};
use heddle_core::thin::{Rival, Step};
use heddle_spec::{Origin, Spec};

use super::format::{self, location, record, step, value};

/// Records every action that it is given.
///
/// No method fails. After an I/O error nothing more is written, so the file stays a usable prefix,
/// and [`Recorder::error`] has the cause.
pub struct Recorder<W: Write> {
    writer: W,
    /// Room for the block's header, then its records.
    block: Vec<u8>,
    thread: Option<ThreadId>,
    location: Location,
    error: Option<io::Error>,
    finished: bool,
}

impl<W: Write> Recorder<W> {
    /// Writes the header at once. Events will index `specs`.
    pub fn new(mut writer: W, specs: &[Spec], predicts: bool) -> Self {
        let header = [&format::MAGIC[..], &format::VERSION.to_le_bytes()].concat();
        let error = writer.write_all(&header).err();
        let mut recorder = Recorder {
            writer,
            block: vec![0; format::BLOCK_HEADER],
            thread: None,
            location: Location::default(),
            error,
            finished: false,
        };
        for spec in specs {
            recorder.byte(record::SPEC);
            recorder.byte(u8::from(spec.origin == Origin::BuiltIn));
            recorder.bytes(spec.property.name.as_bytes());
            recorder.bytes(spec.source.as_bytes());
            recorder.end_record();
        }
        if predicts {
            recorder.byte(record::PREDICTS);
        }
        recorder.byte(record::START);
        recorder.flush();
        recorder
    }

    pub fn define(&mut self, definition: &Definition) {
        match definition {
            Definition::Site(site, location) => {
                self.byte(record::SITE);
                self.number(site.0);
                self.location(location);
            }
            Definition::Class(class, name) => {
                self.byte(record::CLASS);
                self.number(class.0);
                self.string(name);
            }
            Definition::Stack { site, thread_serial, frames } => {
                let frames = &frames[..frames.len().min(format::FRAME_LIMIT)];
                self.byte(record::STACK);
                self.number(site.0);
                self.number(*thread_serial);
                self.number(frames.len() as u64);
                frames.iter().for_each(|frame| self.location(frame));
            }
            Definition::Skipped { what, reason, loses_actions } => {
                self.byte(record::SKIPPED);
                self.string(what);
                self.string(reason);
                self.byte(u8::from(*loses_actions));
            }
            Definition::Dropped(count) => {
                self.byte(record::DROPPED);
                self.number(*count);
            }
        }
        self.end_record();
    }

    /// Records why the live run's report is incomplete, so that the trace's report is too.
    pub fn incomplete(&mut self, reason: &str) {
        self.byte(record::INCOMPLETE);
        self.string(reason);
        self.end_record();
    }

    /// Ends the block and hands it to the system: all so far survives `kill -9`.
    pub fn flush(&mut self) {
        self.end_block();
        if self.error.is_none() {
            self.error = self.writer.flush().err();
        }
    }

    /// Writes the end marker, without which the trace reads as cut. Later actions are ignored.
    pub fn finish(&mut self) {
        self.byte(record::FINISH);
        self.flush();
        self.finished = true;
    }

    /// The I/O error that stopped the recording.
    pub fn error(&self) -> Option<&io::Error> {
        self.error.as_ref()
    }

    #[inline]
    fn end_record(&mut self) {
        if self.block.len() >= format::BLOCK_TARGET {
            self.end_block();
        }
    }

    #[cold]
    fn end_block(&mut self) {
        let (header, payload) = self.block.split_at_mut(format::BLOCK_HEADER);
        if !payload.is_empty() && self.error.is_none() && !self.finished {
            header[..4].copy_from_slice(&(payload.len() as u32).to_le_bytes());
            header[4..].copy_from_slice(&format::checksum(payload).to_le_bytes());
            self.error = self.writer.write_all(&self.block).err();
        }
        self.block.truncate(format::BLOCK_HEADER);
    }

    #[inline]
    fn switch_to(&mut self, thread: ThreadId) {
        if self.thread != Some(thread) {
            self.thread = Some(thread);
            self.byte(record::THREAD);
            self.number(thread.0);
        }
    }

    fn record(&mut self, tag: u8, numbers: impl IntoIterator<Item = u64>) {
        self.byte(tag);
        numbers.into_iter().for_each(|number| self.number(number));
    }

    #[inline]
    fn sync(&mut self, op: SyncOp, var: ObjectId, kind: Kind, site: SiteId) {
        let (step, values): (u8, &[u64]) = match op {
            SyncOp::Acquire => (step::ACQUIRE, &[]),
            SyncOp::Release => (step::RELEASE, &[]),
            SyncOp::AcquireRelease => (step::ACQUIRE_RELEASE, &[]),
            SyncOp::Replace => (step::REPLACE, &[]),
            SyncOp::Read { value } => (step::READ, &[value]),
            SyncOp::WriteBegin { before, value } => (step::WRITE_BEGIN, &[before, value]),
            SyncOp::UpdateBegin { before, old, new, acquires, releases } => {
                let modes = u64::from(acquires) | u64::from(releases) << 1;
                (step::UPDATE_BEGIN, &[before, old, new, modes])
            }
            SyncOp::FieldWriteBegin { before, value } => {
                (step::FIELD_WRITE_BEGIN, &[before, value])
            }
            SyncOp::FieldRead { value } => (step::FIELD_READ, &[value]),
            SyncOp::WriteEnd => (step::WRITE_END, &[]),
        };
        self.byte(record::SYNC + 16 * step + kind as u8);
        self.number(var.0);
        self.number(site.0);
        values.iter().for_each(|&value| self.number(value));
    }

    #[inline]
    fn value(&mut self, operand: Value) {
        match operand {
            Value::Null => self.byte(value::NULL),
            Value::Object { id, class } => {
                self.byte(value::OBJECT);
                self.number(id.0);
                self.number(class.0);
            }
            Value::Bool(false) => self.byte(value::FALSE),
            Value::Bool(true) => self.byte(value::TRUE),
            Value::Char(unit) => {
                self.byte(value::CHAR);
                self.number(unit);
            }
            Value::Int(int) => {
                self.byte(value::INT);
                self.number(((int << 1) ^ (int >> 63)) as u64);
            }
            Value::Float(bits) => {
                self.byte(value::FLOAT);
                self.word(bits);
            }
            Value::Text(hash) => {
                self.byte(value::TEXT);
                self.word(hash);
            }
        }
    }

    fn location(&mut self, next: &Location) {
        let new_class = next.class != self.location.class;
        let new_method = next.method != self.location.method;
        let new_file = next.file.as_ref().filter(|_| next.file != self.location.file);
        let flag = |set: bool, flag: u8| if set { flag } else { 0 };
        self.byte(
            flag(new_class, location::NEW_CLASS)
                | flag(new_method, location::NEW_METHOD)
                | flag(new_file.is_some(), location::NEW_FILE)
                | flag(next.file.is_some(), location::HAS_FILE)
                | flag(next.line.is_some(), location::HAS_LINE)
                | flag(next.library, location::LIBRARY),
        );
        if new_class {
            self.string(&next.class);
            self.location.class.clone_from(&next.class);
        }
        if new_method {
            self.string(&next.method);
            self.location.method.clone_from(&next.method);
        }
        if let Some(file) = new_file {
            self.string(file);
            self.location.file.clone_from(&next.file);
        }
        if let Some(line) = next.line {
            self.number(line);
        }
    }

    fn string(&mut self, text: &str) {
        let mut end = text.len().min(format::TEXT_LIMIT);
        while !text.is_char_boundary(end) {
            end -= 1;
        }
        self.bytes(&text.as_bytes()[..end]);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.block.extend_from_slice(bytes);
    }

    /// LEB128.
    #[inline]
    fn number(&mut self, number: impl Into<u64>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.byte(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.byte(rest as u8);
    }

    #[inline]
    fn word(&mut self, word: u64) {
        self.block.extend_from_slice(&word.to_le_bytes());
    }

    #[inline]
    fn byte(&mut self, byte: u8) {
        self.block.push(byte);
    }
}

impl<W: Write> Sink for Recorder<W> {
    #[inline]
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        self.switch_to(thread);
        match action {
            Action::Name { serial, name } => {
                self.byte(record::NAME);
                self.number(serial);
                self.string(name);
            }
            Action::End => self.byte(record::END),
            Action::Sync { op, var, kind, site } => self.sync(op, var, kind, site),
            Action::Event(event) => {
                self.byte(record::EVENT);
                self.number(event.property);
                self.number(event.event);
                self.number(event.site.0);
                self.number(event.operands.len() as u64);
                event.operands.iter().for_each(|&operand| self.value(operand));
            }
            Action::Test(Some(site)) => {
                self.byte(record::TEST);
                self.number(site.0);
            }
            Action::Test(None) => self.byte(record::NO_TEST),
            Action::Epoch(epoch) => {
                self.byte(record::EPOCH);
                self.number(epoch);
            }
            Action::Hint(Hint::Blind(Some(site))) => self.record(record::BLIND, [site.0.into()]),
            Action::Hint(Hint::Blind(None)) => self.byte(record::NOT_BLIND),
            Action::Hint(Hint::Task(site)) => self.record(record::TASK, [site.0.into()]),
            Action::Hint(Hint::Worker) => self.byte(record::WORKER),
            Action::Hint(Hint::Initializing(is)) => self.record(record::INITIALIZING, [is.into()]),
        }
        self.end_record();
    }

    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        self.switch_to(thread);
        match step {
            Step::Lap(lap) => self.record(record::LAP, [lap.0]),
            Step::Time(time) => self.record(record::TIME, [time.into()]),
            Step::HandOver { event, class, index, rivals, forgot } => {
                let index = index.map_or(0, |index| u64::from(index) + 1);
                let place = [event.property.into(), event.event.into(), event.site.0.into()];
                let rest = [class.0.into(), index, forgot.into(), rivals.len() as u64];
                let rivals = rivals.iter().flat_map(|Rival { at, event, site }| {
                    [at.lap.0, at.time.into(), (*event).into(), site.0.into()]
                });
                self.record(record::HAND_OVER, place.into_iter().chain(rest).chain(rivals));
            }
            _ => debug_assert!(false, "a recorded run has no {step:?}"),
        }
        self.end_record();
    }

    fn unlogged(&mut self, counts: &[u64]) {
        if counts.iter().any(|&count| count != 0) {
            self.record(record::UNLOGGED, counts.iter().copied());
            self.end_record();
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.byte(record::FREE);
        self.number(id.0);
        self.end_record();
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.byte(record::TEXT);
        self.word(hash);
        self.string(text);
        self.end_record();
    }
}
