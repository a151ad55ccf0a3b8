//! What an analysis found, as plain data.

use std::sync::Arc;

use crate::action::{Kind, ObjectId, SiteId, SyncOp, Value};
use crate::limits::Limit;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    pub totals: Totals,
    /// In the order of the analysis's properties.
    pub properties: Vec<PropertyOutcome>,
}

impl Outcome {
    /// Whether the analysis compared every event that it was given with all that came before.
    pub fn complete(&self) -> bool {
        self.totals.epoch == 0 && !self.totals.limits.iter().any(|hit| hit.limit.loses_events())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub threads: u64,
    pub sync_actions: u64,
    /// Indexed like [`Kind::ALL`].
    pub sync_by_kind: [u64; Kind::ALL.len()],
    pub conflicting_writes: u64,
    /// The edges that were guessed, because what would have decided was too old to keep.
    pub assumed_edges: u64,
    /// The highest [`Epoch`](crate::action::Action::Epoch) so far. Above 0, actions were lost.
    pub epoch: u32,
    /// Events that went unchecked because their thread was still in an earlier epoch.
    pub stale_events: u64,
    pub limits: Vec<LimitHit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LimitHit {
    pub limit: Limit,
    /// The property that met the limit; `None` if the whole analysis did.
    pub property: Option<u16>,
    /// The limit's setting.
    pub value: usize,
    pub count: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PropertyOutcome {
    /// How often each event occurred, indexed like the property's events.
    pub events: Vec<u64>,
    pub slices: u64,
    /// The paper's necessary order: no two dependent events of a slice were unordered.
    pub ordered: bool,
    /// The events that were unordered with an earlier dependent event of their slice.
    pub unordered_events: u64,
    /// `None` if the property is only a relation.
    pub verdict: Option<Verdict>,
    /// The verdict that is left if every finding below is set aside: `Holds`, or `Unknown` after a
    /// loss. The worst of this and the findings' own verdicts is `verdict`.
    pub residual_verdict: Option<Verdict>,
    pub warnings: Vec<Warning>,
    pub violations: Vec<Violation>,
    /// Slices that have passing and failing orders, one for each site at which an order fails.
    pub order_dependent: Vec<Witness>,
}

/// What all linearizations of the slices give. Ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Verdict {
    Holds,
    Unknown,
    OrderDependent,
    Violated,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Unknown => "unknown",
            Verdict::OrderDependent => "order-dependent",
            Verdict::Violated => "violated",
        }
    }
}

/// Unordered dependent events at one pair of sites, in either order, shown by the first such pair.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// How many events were unordered with an earlier one at the pair's other site.
    pub count: u64,
    /// The event that was logged first.
    pub first: Occurrence,
    pub second: Occurrence,
    /// The parameters of the slice.
    pub bindings: Vec<Operand>,
    pub excerpt: Excerpt,
    /// The worst verdict of a slice with this warning. `None` if the property is only a relation.
    pub verdict: Option<Verdict>,
    /// Given if the events were ordered, but only by this.
    pub accident: Option<Accident>,
    /// Given for a cycle of locks.
    pub cycle: Option<Cycle>,
}

impl Warning {
    /// Its two events, and all those of its cycle.
    pub fn events(&self) -> impl Iterator<Item = &Occurrence> {
        let cycle = self.cycle.iter().flat_map(|cycle| cycle.links.as_flattened());
        [&self.first, &self.second].into_iter().chain(cycle)
    }
}

/// An edge that another run need not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Accident {
    /// `None` if one worker ran both tasks.
    pub kind: Option<Kind>,
    pub site: SiteId,
}

/// Threads that each ask for a lock that the next one holds, and the last for one of the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    /// For each thread, where it took its lock and where it asked for the next.
    pub links: Vec<[Occurrence; 2]>,
    /// Whether they were all blocked at once.
    pub happened: bool,
}

/// Slices whose logged order violated the property at one site, shown by the first of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub count: u64,
    /// The offending event. An `exit` event has no site, so the slice's last event lends its own.
    pub at: Occurrence,
    pub bindings: Vec<Operand>,
    /// The events that led there, oldest first and ending with `at`.
    pub history: Vec<Occurrence>,
    /// How many events of the slice are left out of `history`.
    pub omitted: u64,
    /// The worst verdict of a slice with this violation.
    pub verdict: Verdict,
}

/// Two orders of one slice's events that both agree with happens-before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub bindings: Vec<Operand>,
    pub passing: Vec<Occurrence>,
    /// Ends with the offending event.
    pub failing: Vec<Occurrence>,
    /// How many events of the slice are left out of both orders.
    pub omitted: u64,
    /// The slice's warnings, as indices into [`PropertyOutcome::warnings`].
    pub warnings: Vec<usize>,
}

/// An event, with where and by whom it was done.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// An index into the property's events.
    pub event: u16,
    pub site: SiteId,
    pub thread: Thread,
    pub test: Option<SiteId>,
    /// The bound values, then the captured ones.
    pub operands: Vec<Operand>,
}

impl Occurrence {
    /// The site of an `exit` event in a slice that has no other event.
    pub const NO_SITE: SiteId = SiteId(u32::MAX);
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Thread {
    pub serial: u64,
    pub name: Arc<str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    /// The parameter's name or the capture's label.
    pub label: String,
    pub value: Value,
    /// The characters of a [`Value::Text`], if they are still known.
    pub text: Option<Arc<str>>,
    /// In a [`Checked`] event, how many objects had this one's id before it; `None` if it may be
    /// gone, so that nobody knows. Elsewhere 0.
    pub life: Option<u32>,
}

/// What the two threads of a warning, and those they synchronized with, did around its events.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    pub lanes: Vec<Thread>,
    /// In logged order.
    pub steps: Vec<Step>,
    /// From a release to an acquire on another lane, as indices into `steps`.
    pub edges: Vec<(usize, usize)>,
    /// The warning's two events, as indices into `steps`.
    pub missing: (usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// An index into [`Excerpt::lanes`].
    pub lane: usize,
    pub site: SiteId,
    pub what: StepKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepKind {
    /// An index into the property's events.
    Event(u16),
    /// `op` is `Acquire`, `Release` or `AcquireRelease`. A thin variable has no id.
    Sync { op: SyncOp, var: Option<ObjectId>, kind: Kind },
}

/// A finding at a site, or pair of sites, that had none before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    Warning { property: u16, warning: Box<Warning> },
    Violation { property: u16, violation: Box<Violation> },
}

/// An event that has just been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    pub property: u16,
    pub occurrence: Occurrence,
    /// The event's own entry of `clock`.
    pub slot: u32,
    /// The vector timestamp. Event `a` happens before a later `b` if and only if
    /// `a.clock[a.slot] <= b.clock[a.slot]`, where a missing entry is 0.
    pub clock: Vec<u64>,
    /// The earlier dependent events that this one is unordered with. Empty unless it warned.
    pub unordered_with: Vec<Occurrence>,
}
