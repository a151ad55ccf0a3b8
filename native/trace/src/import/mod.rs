//! Other tools' traces: their steps name threads, locks and operands, which get ids here.

pub mod operations;
pub mod rapid;
pub mod spelling;
mod table;
pub mod text;
mod utf16;

use heddle_core::action::{Action, Event, Kind, ObjectId, SiteId, SyncOp, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_session::Names;
use heddle_spec::Spec;

use self::operations::{Operations, Route};
use self::table::Table;
pub use self::utf16::Utf16;
use crate::Consumer;

/// Carries each fork and join from one thread straight to the other.
const BATON: ObjectId = ObjectId(0);

/// One line of STD, or one word of RapidBin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step<'a> {
    thread: &'a [u8],
    operation: &'a [u8],
    /// Separated by commas.
    operands: &'a [u8],
    /// Whether `operands` is known to be one name, with no space around it.
    single: bool,
    location: &'a [u8],
}

pub struct Importer<'a, C> {
    operations: Operations<'a>,
    ids: Ids<'a, C>,
    operands: Vec<Value>,
}

/// The ids given so far, and the consumer that has been told of them.
struct Ids<'a, C> {
    threads: Table<ThreadId>,
    objects: Table<ObjectId>,
    sites: Table<SiteId>,
    consumer: &'a mut C,
}

impl<'a, C: Consumer> Importer<'a, C> {
    pub fn new(specs: &'a [Spec], consumer: &'a mut C) -> Self {
        let (threads, objects, sites) = Default::default();
        let ids = Ids { threads, objects, sites, consumer };
        Importer { operations: operations::of(specs), ids, operands: Vec::new() }
    }

    #[inline(always)]
    fn step(&mut self, step: Step<'_>) -> Result<(), String> {
        let thread = self.ids.thread(step.thread);
        match step.operation {
            b"acq" => self.ids.lock(thread, SyncOp::Acquire, step)?,
            b"rel" => self.ids.lock(thread, SyncOp::Release, step)?,
            b"fork" => {
                let child = self.ids.thread(step.operand()?);
                self.ids.hand_over(thread, child, step);
            }
            b"join" => {
                let child = self.ids.thread(step.operand()?);
                self.ids.hand_over(child, thread, step);
            }
            operation => match self.operations.get(operation) {
                Some(routes) => {
                    for route in routes {
                        self.ids.event(thread, route, step, &mut self.operands)?;
                    }
                }
                None => self.ids.remark(thread, step)?,
            },
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.ids.consumer.is_done()
    }
}

impl<'a> Step<'a> {
    #[inline]
    fn operand(&self) -> Result<&'a [u8], String> {
        if self.operands.is_empty() { Err(self.lacks(0)) } else { Ok(self.operands) }
    }

    #[cold]
    fn lacks(&self, index: usize) -> String {
        format!("`{}` lacks its operand arg{index}", self.operation.escape_ascii())
    }
}

impl<C: Consumer> Ids<'_, C> {
    #[inline]
    fn lock(&mut self, thread: ThreadId, op: SyncOp, step: Step<'_>) -> Result<(), String> {
        let (var, site) = (self.object(step.operand()?), self.site(step.location));
        self.consumer.act(thread, Action::Sync { op, var, kind: Kind::Locks, site });
        Ok(())
    }

    fn hand_over(&mut self, from: ThreadId, to: ThreadId, step: Step<'_>) {
        let site = self.site(step.location);
        for (thread, op) in [(from, SyncOp::Release), (to, SyncOp::Acquire)] {
            self.consumer.act(thread, Action::Sync { op, var: BATON, kind: Kind::Threads, site });
        }
        self.consumer.free(BATON);
    }

    #[inline(always)]
    fn event(
        &mut self,
        thread: ThreadId,
        route: &Route<'_>,
        step: Step<'_>,
        operands: &mut Vec<Value>,
    ) -> Result<(), String> {
        if !route.admits(step.thread, step.operands)? {
            return Ok(());
        }
        operands.clear();
        for field in &route.fields {
            let name = match *field {
                Some(0) if step.single => Ok(step.operands),
                Some(index) => operations::field(step.operands, index).ok_or(index),
                None => Ok(step.thread),
            };
            operands.push(match name {
                Ok(name) => {
                    let id = self.object(name);
                    Value::Object { id, class: Names::label(id.0) }
                }
                Err(index) if operands.len() < route.event.kind.binds.len() => {
                    return Err(step.lacks(index));
                }
                Err(_) => Value::Null,
            });
        }
        let (property, event) = (route.event.property, route.event.event);
        let site = self.site(step.location);
        self.consumer.act(thread, Action::Event(Event { property, event, site, operands }));
        Ok(())
    }

    /// Takes the operations by which an exported trace owns up to its losses, and skips all others.
    fn remark(&mut self, thread: ThreadId, step: Step<'_>) -> Result<(), String> {
        if step.operation == spelling::EPOCH.as_bytes() {
            let epoch = number(step.operands).ok_or("expected the number of an epoch")?;
            self.consumer.act(thread, Action::Epoch(epoch));
        } else if step.operation == spelling::INCOMPLETE.as_bytes() {
            self.consumer.incomplete("the trace was exported from an incomplete run");
        }
        Ok(())
    }

    #[inline(always)]
    fn thread(&mut self, name: &[u8]) -> ThreadId {
        self.threads.get(name).copied().unwrap_or_else(|| self.new_thread(name))
    }

    #[inline(always)]
    fn object(&mut self, name: &[u8]) -> ObjectId {
        self.objects.get(name).copied().unwrap_or_else(|| self.new_object(name))
    }

    #[inline(always)]
    fn site(&mut self, text: &[u8]) -> SiteId {
        let line = number(text).and_then(Names::line_site);
        line.or_else(|| self.sites.get(text).copied()).unwrap_or_else(|| self.new_site(text))
    }

    #[cold]
    fn new_thread(&mut self, name: &[u8]) -> ThreadId {
        let thread = *self.threads.get_or_insert(name, ThreadId(self.threads.len()));
        let name = &String::from_utf8_lossy(name);
        self.consumer.act(thread, Action::Name { serial: thread.0.into(), name });
        thread
    }

    #[cold]
    fn new_object(&mut self, name: &[u8]) -> ObjectId {
        let id = *self.objects.get_or_insert(name, ObjectId(BATON.0 + 1 + self.objects.len()));
        let name = String::from_utf8_lossy(name).into();
        self.consumer.define(Definition::Class(Names::label(id.0), name));
        id
    }

    #[cold]
    fn new_site(&mut self, text: &[u8]) -> SiteId {
        let site = *self.sites.get_or_insert(text, SiteId(self.sites.len()));
        let location = spelling::location(&String::from_utf8_lossy(text));
        self.consumer.define(Definition::Site(site, location));
        site
    }
}

#[inline]
fn number(digits: &[u8]) -> Option<u32> {
    let add = |number: u32, &digit: &u8| {
        number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?)
    };
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}
