//! STD, which has only `acq` and `rel` to say all that a recorded trace says about order.

use std::fmt::Display;

use heddle_core::action::{Action, Event, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_core::order::{Order, Stamp};
use heddle_session::Names;
use heddle_spec::Spec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::overlaps::{Overlaps, Past};
use super::{Exporter, Output, learn};
use crate::Consumer;
use crate::import::operations::Route;
use crate::import::spelling;
use crate::route::declared;

pub struct Text<'a, 'w> {
    output: &'a mut Output<'w>,
    /// By property and event.
    operations: FxHashMap<(u16, u16), String>,
    order: Order,
    names: Names,
    threads: Vec<Option<Thread>>,
    thread_names: FxHashSet<String>,
    /// Ids are used again and names in STD are not, so each life of an id has its own number.
    lives: Vec<Life>,
    numbers: u64,
    overlaps: FxHashMap<ObjectId, Overlaps>,
    complete: bool,
}

struct Thread {
    name: String,
    number: u64,
    last_event: Option<Stamp>,
    /// The write that it has begun.
    writing: Option<(ObjectId, SiteId)>,
}

#[derive(Default)]
struct Life {
    object: Option<u64>,
    lock: Option<u64>,
}

impl<'a, 'w> Text<'a, 'w> {
    pub fn new(specs: &[Spec], output: &'a mut Output<'w>) -> Self {
        let operations = declared(specs).map(|event| {
            let name = &event.kind.name;
            let plain = declared(specs).filter(|other| other.kind.name == *name).count() == 1
                && Route::plain(event).is_literal()
                && spelling::name(name) == *name
                && !spelling::RESERVED.contains(&&**name);
            let operation = if plain { name.clone() } else { spelling::qualified(event) };
            ((event.property, event.event), operation)
        });
        let (order, names, threads, thread_names, lives, overlaps) = Default::default();
        let operations = operations.collect();
        Text {
            output,
            operations,
            order,
            names,
            threads,
            thread_names,
            lives,
            numbers: 0,
            overlaps,
            complete: true,
        }
    }

    fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId, site: SiteId) {
        let mut overlaps = self.overlaps.remove(&var).unwrap_or_default();
        let (acquires, releases, begins) = match op {
            SyncOp::Acquire | SyncOp::Read { .. } => (true, false, false),
            SyncOp::Release | SyncOp::Replace => (false, true, false),
            SyncOp::AcquireRelease => (true, true, false),
            SyncOp::WriteBegin { .. } => (false, true, true),
            SyncOp::UpdateBegin { acquires, releases, .. } => (acquires, releases, true),
            SyncOp::FieldWriteBegin { .. } => (false, false, true),
            SyncOp::FieldRead { .. } | SyncOp::WriteEnd => (false, false, false),
        };
        // An open update may follow this release without following the next.
        let alone = begins || (releases && overlaps.has_open_write());

        let before = overlaps.locks(|stamp| self.order.sees(thread, stamp));
        self.order.sync(thread, op, var);
        let after = overlaps.locks(|stamp| self.order.sees(thread, stamp));
        if acquires {
            self.variable(thread, "acq", var, site);
        }
        for lock in
            after.into_iter().zip(before).filter_map(|(now, was)| now.filter(|_| now != was))
        {
            self.lock(thread, "acq", lock, site);
        }

        let Thread { number, last_event, .. } = *self.thread(thread);
        if alone {
            let lock = next(&mut self.numbers);
            self.lock(thread, "rel", lock, site);
            overlaps.begin(number, Past(self.order.view(thread), last_event), lock, releases);
        }
        if op == SyncOp::Replace {
            heddle_core::entry(&mut self.lives, var.0).lock = None;
        }
        let ends = op == SyncOp::WriteEnd || (alone && !begins);
        if (ends && overlaps.end(number)) || (releases && !begins) {
            self.variable(thread, "rel", var, site);
        }
        self.thread(thread).writing = begins.then_some((var, site));
        if !overlaps.is_empty() {
            self.overlaps.insert(var, overlaps);
        }
    }

    fn event(&mut self, thread: ThreadId, event: Event<'_>) {
        self.thread(thread).last_event = Some(self.order.event(thread));
        let operands: Vec<_> = event.operands.iter().map(|&value| self.operand(value)).collect();
        let Some(operation) = self.operations.get(&(event.property, event.event)) else { return };
        let call = match operands.is_empty() {
            true => operation.clone(),
            false => format!("{operation}({})", operands.join(",")),
        };
        self.line(thread, call, Some(event.site));
    }

    /// Equal values, and only those, have equal names.
    fn operand(&mut self, value: Value) -> String {
        spelling::name(&match value {
            Value::Object { id, class } if !Names::is_label(class) => {
                let life = heddle_core::entry(&mut self.lives, id.0);
                let number = life.object.get_or_insert_with(|| next(&mut self.numbers));
                format!("{}@{number}", self.names.class(class).unwrap_or("object"))
            }
            Value::Float(bits) if f64::from_bits(bits).is_nan() => format!("NaN#{bits:x}"),
            _ => self.names.show(value, None),
        })
    }

    fn variable(&mut self, thread: ThreadId, operation: &str, var: ObjectId, site: SiteId) {
        let life = heddle_core::entry(&mut self.lives, var.0);
        let lock = *life.lock.get_or_insert_with(|| next(&mut self.numbers));
        self.lock(thread, operation, lock, site);
    }

    fn lock(&mut self, thread: ThreadId, operation: &str, lock: u64, site: SiteId) {
        self.line(thread, format_args!("{operation}(L{lock})"), Some(site));
    }

    fn line(&mut self, thread: ThreadId, call: impl Display, site: Option<SiteId>) {
        let location = site.map(|site| self.names.location(site)).unwrap_or_default();
        let place = spelling::place(&location, spelling::name);
        let line = format!("{}|{call}|{place}\n", self.thread(thread).name);
        self.output.attempt(|out| out.write_all(line.as_bytes()));
    }

    fn thread(&mut self, thread: ThreadId) -> &mut Thread {
        self.named(thread, "")
    }

    /// In STD a thread is its name, so it keeps its first, with a number if that is taken.
    fn named(&mut self, thread: ThreadId, wanted: &str) -> &mut Thread {
        heddle_core::entry(&mut self.threads, thread.0).get_or_insert_with(|| {
            let (mut name, number) = (spelling::name(wanted), self.thread_names.len() as u64);
            while name.is_empty() || !self.thread_names.insert(name.clone()) {
                name = format!("{name}#{number}");
            }
            Thread { name, number, last_event: None, writing: None }
        })
    }
}

fn next(numbers: &mut u64) -> u64 {
    *numbers += 1;
    *numbers
}

impl Sink for Text<'_, '_> {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Name { name, .. }
                if heddle_core::entry(&mut self.threads, thread.0).is_none() =>
            {
                self.named(thread, name);
                self.line(thread, spelling::THREAD, None);
            }
            Action::Name { .. } | Action::Test(_) | Action::Hint(_) => {}
            Action::End => {
                if let Some((var, site)) = self.thread(thread).writing {
                    self.sync(thread, SyncOp::WriteEnd, var, site);
                }
                *heddle_core::entry(&mut self.threads, thread.0) = None;
                self.order.end(thread);
            }
            Action::Sync { op, var, site, .. } => self.sync(thread, op, var, site),
            Action::Event(event) => self.event(thread, event),
            Action::Epoch(epoch) => {
                self.line(thread, format_args!("{}({epoch})", spelling::EPOCH), None)
            }
        }
    }

    fn free(&mut self, id: ObjectId) {
        *heddle_core::entry(&mut self.lives, id.0) = Life::default();
        self.overlaps.remove(&id);
        self.order.free(id);
    }
}

impl Consumer for Text<'_, '_> {
    fn define(&mut self, definition: Definition) {
        self.complete &= !learn(&mut self.names, definition);
    }

    fn incomplete(&mut self, _: &str) {
        self.complete = false;
    }

    fn needs_names_first(&self) -> bool {
        true
    }

    fn is_done(&self) -> bool {
        self.output.failure.is_some()
    }
}

impl Exporter for Text<'_, '_> {
    fn finish(self) {
        if !self.complete {
            let thread = self.thread_names.iter().min().map_or("T0", String::as_str);
            self.output.attempt(|out| writeln!(out, "{thread}|{}|0", spelling::INCOMPLETE));
        }
    }
}
