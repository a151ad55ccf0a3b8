//! Other tools' traces: their steps name threads, locks and operands, which get ids here.

pub mod operations;
pub mod rapid;
pub mod spelling;
pub mod text;
mod utf16;

use heddle_core::action::{Action, Event, Kind, ObjectId, SiteId, SyncOp, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_session::Names;
use heddle_spec::Spec;
use rustc_hash::FxHashMap;

use self::operations::{Operations, Route};
pub use self::utf16::Utf16;
use crate::Consumer;

/// Carries each fork and join from one thread straight to the other.
const BATON: ObjectId = ObjectId(0);

/// One line of STD, or one word of RapidBin.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    thread: &'a [u8],
    operation: &'a [u8],
    /// Separated by commas.
    operands: &'a [u8],
    location: &'a [u8],
}

pub struct Importer<'a, C> {
    operations: Operations<'a>,
    ids: Ids<'a, C>,
    operands: Vec<Value>,
}

/// The ids given so far, and the consumer that has been told of them.
struct Ids<'a, C> {
    threads: FxHashMap<Box<[u8]>, ThreadId>,
    objects: FxHashMap<Box<[u8]>, ObjectId>,
    sites: FxHashMap<Box<[u8]>, SiteId>,
    consumer: &'a mut C,
}

impl<'a, C: Consumer> Importer<'a, C> {
    pub fn new(specs: &'a [Spec], consumer: &'a mut C) -> Self {
        let (threads, objects, sites) = Default::default();
        let ids = Ids { threads, objects, sites, consumer };
        Importer { operations: operations::of(specs), ids, operands: Vec::new() }
    }

    #[inline]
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

    #[inline]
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

    #[inline]
    fn thread(&mut self, name: &[u8]) -> ThreadId {
        self.threads.get(name).copied().unwrap_or_else(|| {
            let thread = ThreadId(self.threads.len() as u32);
            self.threads.insert(name.into(), thread);
            let name = &String::from_utf8_lossy(name);
            self.consumer.act(thread, Action::Name { serial: thread.0.into(), name });
            thread
        })
    }

    #[inline]
    fn object(&mut self, name: &[u8]) -> ObjectId {
        self.objects.get(name).copied().unwrap_or_else(|| {
            let id = ObjectId(BATON.0 + 1 + self.objects.len() as u32);
            self.objects.insert(name.into(), id);
            let name = String::from_utf8_lossy(name).into();
            self.consumer.define(Definition::Class(Names::label(id.0), name));
            id
        })
    }

    #[inline]
    fn site(&mut self, text: &[u8]) -> SiteId {
        let known =
            number(text).and_then(Names::line_site).or_else(|| self.sites.get(text).copied());
        known.unwrap_or_else(|| {
            let site = SiteId(self.sites.len() as u32);
            self.sites.insert(text.into(), site);
            let location = spelling::location(&String::from_utf8_lossy(text));
            self.consumer.define(Definition::Site(site, location));
            site
        })
    }
}

#[inline]
fn number(digits: &[u8]) -> Option<u32> {
    let add = |number: u32, &digit: &u8| {
        number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?)
    };
    digits.iter().try_fold(0, add).filter(|_| !digits.is_empty())
}
