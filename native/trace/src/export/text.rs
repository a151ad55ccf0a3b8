//! STD, which has only `acq` and `rel` to say all that a recorded trace says about order.
//!
//! Where values decide which write an access follows, each write releases a lock of its own, and the
//! real order is asked which of those locks the access has to acquire.

use std::fmt::Display;

use heddle_core::action::{Action, Event, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_core::order::{Order, Stamp};
use heddle_session::Names;
use heddle_spec::Spec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exporter, Output, learn};
use crate::Consumer;
use crate::import::operations::Route;
use crate::import::spelling;
use crate::route::declared;

/// How many finished writes of a variable an access can still turn out to follow one by one.
const FINISHED_WRITES: usize = 64;

pub struct Text<'a, 'w> {
    output: &'a mut Output<'w>,
    /// By property and event.
    operations: FxHashMap<(u16, u16), String>,
    order: Order,
    names: Names,
    threads: Vec<Option<String>>,
    thread_names: FxHashSet<String>,
    /// Ids are used again and names in STD are not, so each life of an id has its own number.
    lives: Vec<Life>,
    numbers: u64,
    writes: FxHashMap<ObjectId, Vec<Write>>,
    complete: bool,
}

#[derive(Default)]
struct Life {
    object: Option<u64>,
    lock: Option<u64>,
}

struct Write {
    /// Marks the start of the write in the order.
    mark: Stamp,
    lock: u64,
    /// Until it ends.
    writer: Option<ThreadId>,
    /// Whether every later access follows it, once it has ended.
    accumulates: bool,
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
        let (order, names, threads, thread_names, lives, writes) = Default::default();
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
            writes,
            complete: true,
        }
    }

    fn sync(&mut self, thread: ThreadId, op: SyncOp, var: ObjectId, site: SiteId) {
        let begins = match op {
            SyncOp::WriteBegin { .. } => Some(true),
            SyncOp::UpdateBegin { releases, .. } => Some(releases),
            SyncOp::FieldWriteBegin { .. } => Some(false),
            _ => None,
        };
        let mark = begins.map(|_| self.order.event(thread));
        let mut writes = self.writes.remove(&var).unwrap_or_default();
        let unseen: Vec<_> = writes.iter().filter(|w| !self.order.sees(thread, w.mark)).collect();
        self.order.sync(thread, op, var);

        if matches!(
            op,
            SyncOp::Acquire
                | SyncOp::AcquireRelease
                | SyncOp::Read { .. }
                | SyncOp::UpdateBegin { acquires: true, .. }
        ) {
            self.variable(thread, "acq", var, site);
        }
        for write in unseen {
            if self.order.sees(thread, write.mark) {
                self.lock(thread, "acq", write.lock, site);
            }
        }
        match op {
            SyncOp::Release | SyncOp::AcquireRelease => self.variable(thread, "rel", var, site),
            SyncOp::Replace => {
                crate::entry(&mut self.lives, var.0).lock = None;
                self.variable(thread, "rel", var, site);
            }
            SyncOp::WriteEnd => self.end_write(thread, var, site, &mut writes),
            _ => {}
        }
        if let Some((mark, accumulates)) = mark.zip(begins) {
            let lock = next(&mut self.numbers);
            self.lock(thread, "rel", lock, site);
            writes.push(Write { mark, lock, writer: Some(thread), accumulates });
        }
        if !writes.is_empty() {
            self.writes.insert(var, writes);
        }
    }

    fn end_write(
        &mut self,
        thread: ThreadId,
        var: ObjectId,
        site: SiteId,
        writes: &mut Vec<Write>,
    ) {
        if let Some(write) = writes.iter_mut().rfind(|write| write.writer == Some(thread)) {
            write.writer = None;
            if write.accumulates {
                self.variable(thread, "rel", var, site);
            }
        }
        let finished = || (0..writes.len()).filter(|&index| writes[index].writer.is_none());
        if let Some(oldest) = finished().next().filter(|_| finished().count() > FINISHED_WRITES) {
            writes.remove(oldest);
        }
    }

    fn event(&mut self, thread: ThreadId, event: Event<'_>) {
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
                let life = crate::entry(&mut self.lives, id.0);
                let number = life.object.get_or_insert_with(|| next(&mut self.numbers));
                format!("{}@{number}", self.names.class(class).unwrap_or("object"))
            }
            Value::Float(bits) if f64::from_bits(bits).is_nan() => format!("NaN#{bits:x}"),
            _ => self.names.show(value, None),
        })
    }

    fn variable(&mut self, thread: ThreadId, operation: &str, var: ObjectId, site: SiteId) {
        let life = crate::entry(&mut self.lives, var.0);
        let lock = *life.lock.get_or_insert_with(|| next(&mut self.numbers));
        self.lock(thread, operation, lock, site);
    }

    fn lock(&mut self, thread: ThreadId, operation: &str, lock: u64, site: SiteId) {
        self.line(thread, format_args!("{operation}(L{lock})"), Some(site));
    }

    fn line(&mut self, thread: ThreadId, call: impl Display, site: Option<SiteId>) {
        let location = site.map(|site| self.names.location(site)).unwrap_or_default();
        let place = spelling::place(&location, spelling::name);
        if crate::entry(&mut self.threads, thread.0).is_none() {
            self.name(thread, "");
        }
        let thread = self.threads[thread.0 as usize].as_deref().unwrap_or_default();
        self.output.attempt(|out| writeln!(out, "{thread}|{call}|{place}"));
    }

    /// In STD a thread is its name, so it keeps its first, with a number if that is taken.
    fn name(&mut self, thread: ThreadId, wanted: &str) {
        let mut name = spelling::name(wanted);
        while name.is_empty() || !self.thread_names.insert(name.clone()) {
            name = format!("{name}#{}", next(&mut self.numbers));
        }
        *crate::entry(&mut self.threads, thread.0) = Some(name);
    }
}

fn next(numbers: &mut u64) -> u64 {
    *numbers += 1;
    *numbers
}

impl Sink for Text<'_, '_> {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Name { name, .. } if crate::entry(&mut self.threads, thread.0).is_none() => {
                self.name(thread, name);
                self.line(thread, spelling::THREAD, None);
            }
            Action::Name { .. } | Action::Test(_) => {}
            Action::End => {
                *crate::entry(&mut self.threads, thread.0) = None;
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
        *crate::entry(&mut self.lives, id.0) = Life::default();
        self.writes.remove(&id);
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
