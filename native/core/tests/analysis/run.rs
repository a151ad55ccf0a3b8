//! Writes runs for an analysis of one property.

use heddle_core::action::{
    Action, ClassId, Event, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value,
};
use heddle_core::limits::Limit;
use heddle_core::outcome::PropertyOutcome;
use heddle_core::property::Property;
use heddle_core::{Analysis, Limits};

pub struct Run(pub Analysis);

pub fn object(id: u32) -> Value {
    Value::Object { id: ObjectId(id), class: ClassId(7) }
}

impl Run {
    pub fn new(property: Property) -> Self {
        Run::limited(property, Limits::default())
    }

    pub fn limited(property: Property, limits: Limits) -> Self {
        Run(Analysis::new(vec![property], limits))
    }

    /// An event on objects, at the site with the event's number.
    pub fn event(&mut self, thread: u32, event: u16, objects: &[u32]) {
        let operands: Vec<Value> = objects.iter().copied().map(object).collect();
        self.event_at(thread, event, event.into(), &operands);
    }

    pub fn event_at(&mut self, thread: u32, event: u16, site: u32, operands: &[Value]) {
        self.act(thread, Action::Event(Event { property: 0, event, site: SiteId(site), operands }));
    }

    pub fn sync(&mut self, thread: u32, op: SyncOp, var: u32) {
        self.act(
            thread,
            Action::Sync { op, var: ObjectId(var), kind: Kind::Locks, site: SiteId(99) },
        );
    }

    /// Orders what `from` has done before what `to` does next, through variable 0.
    pub fn edge(&mut self, from: u32, to: u32) {
        self.sync(from, SyncOp::Replace, 0);
        self.sync(to, SyncOp::Acquire, 0);
    }

    pub fn act(&mut self, thread: u32, action: Action<'_>) {
        self.0.act(ThreadId(thread), action);
    }

    pub fn free(&mut self, id: u32) {
        self.0.free(ObjectId(id));
    }

    pub fn outcome(&self) -> PropertyOutcome {
        self.0.outcome().properties.remove(0)
    }

    pub fn finish(&mut self) -> PropertyOutcome {
        self.0.finish();
        self.outcome()
    }

    pub fn limits(&self) -> Vec<Limit> {
        self.0.outcome().totals.limits.iter().map(|hit| hit.limit).collect()
    }
}
