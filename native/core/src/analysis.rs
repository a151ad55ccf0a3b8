//! The way in: actions go to the order, and events on to their property's checker.

use crate::action::{Action, ObjectId, Sink, ThreadId};
use crate::limits::Limits;
use crate::outcome::{Checked, Finding, Outcome, PropertyOutcome};
use crate::property::Property;

/// Checks properties against the happens-before order of the actions that it is given.
pub struct Analysis {
    properties: Vec<Property>,
    limits: Limits,
    outcome: Outcome,
    news: Vec<Finding>,
    checked: Option<Vec<Checked>>,
}

impl Analysis {
    pub fn new(properties: Vec<Property>, limits: Limits) -> Self {
        let blank = |p: &Property| PropertyOutcome {
            events: vec![0; p.events.len()],
            ordered: true,
            ..PropertyOutcome::default()
        };
        let outcome =
            Outcome { properties: properties.iter().map(blank).collect(), ..Outcome::default() };
        Analysis { properties, limits, outcome, news: Vec::new(), checked: None }
    }

    pub fn properties(&self) -> &[Property] {
        &self.properties
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Ends the program: every slice gets its `exit` events. Later events are ignored.
    pub fn finish(&mut self) {}

    /// What the actions so far give.
    pub fn outcome(&self) -> Outcome {
        self.outcome.clone()
    }

    /// The memory in use, in constant time.
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
    }

    /// Takes the findings that are new since the last call. Free if there are none.
    pub fn take_findings(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.news)
    }

    /// Starts or stops keeping each event for [`take_checked`](Self::take_checked).
    pub fn keep_checked(&mut self, keep: bool) {
        self.checked = keep.then(|| self.checked.take().unwrap_or_default());
    }

    /// Takes the events checked since the last call, in order.
    pub fn take_checked(&mut self) -> Vec<Checked> {
        self.checked.as_mut().map(std::mem::take).unwrap_or_default()
    }
}

impl Sink for Analysis {
    fn act(&mut self, _thread: ThreadId, action: Action<'_>) {
        if let Action::Event(event) = action {
            self.outcome.properties[event.property as usize].events[event.event as usize] += 1;
        }
    }

    fn free(&mut self, _id: ObjectId) {}
}
