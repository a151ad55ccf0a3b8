//! The report, field for field as its JSON has it.
//!
//! Readers ignore fields that they do not know, so adding one keeps [`FORMAT`]. Changing what one
//! means does not.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The version of the JSON that this build writes, and the newest that it reads.
pub const FORMAT: u32 = 1;

/// What one run, or several merged, showed. The default is a complete run in which nothing happened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub format: u32,
    /// False if actions were lost. See [`Report::mark_incomplete`].
    pub complete: bool,
    /// Causes of loss besides [`Trace::dropped`] and [`Trace::skipped`], such as a damaged trace.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub incomplete_reasons: Vec<String>,
    /// How many runs were merged into this report.
    #[serde(default = "one")]
    pub runs: u64,
    pub trace: Trace,
    pub properties: Vec<Property>,
    /// Every entry of the suppression file, with how much it accepted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suppressions: Vec<SuppressionUse>,
    /// Remarks for the reader that do not make the run incomplete.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Trace {
    pub threads: u64,
    pub sync_actions: u64,
    /// [`Trace::sync_actions`] by the names that `sync=` takes.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub sync_by_kind: BTreeMap<String, u64>,
    pub dropped: u64,
    pub conflicting_writes: u64,
    /// The edges that were guessed, because what would have decided was too old to keep.
    pub assumed_edges: u64,
    pub skipped: Vec<Skipped>,
}

/// Something that could not be watched.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Skipped {
    pub what: String,
    pub reason: String,
    /// Whether this is a reason why the run is incomplete.
    pub loses_actions: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Property {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// Whether the spec ships with Heddle, so that events which never matched are no surprise.
    #[serde(default, skip_serializing_if = "is_default")]
    pub built_in: bool,
    /// Classical monitorability; true if there is only a relation.
    pub mon: bool,
    /// Whether all dependent events of each slice were ordered.
    pub ordered: bool,
    /// `mon` and `ordered`; `None` if actions were lost.
    pub t_mon: Option<bool>,
    /// `None` if there is only a relation.
    pub verdict: Option<Verdict>,
    /// The part of the verdict that no listed finding causes, and so no suppression can accept.
    #[serde(default, skip_serializing_if = "causes_nothing")]
    pub residual_verdict: Option<Verdict>,
    /// Whether suppressed findings account for the verdict, which then fails no gate.
    #[serde(default, skip_serializing_if = "is_default")]
    pub verdict_suppressed: bool,
    /// The run's [`Trace::assumed_edges`], any of which may hide a finding of this property.
    #[serde(default, skip_serializing_if = "is_default")]
    pub assumed_edges: u64,
    /// How often each event of the spec occurred, zeros included.
    pub events: BTreeMap<String, u64>,
    /// The events that never occurred.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub never_matched: Vec<String>,
    pub slices: u64,
    /// The events that were unordered with an earlier dependent event of their slice.
    pub unordered_events: u64,
    pub warnings: Vec<Warning>,
    pub violations: Vec<Violation>,
    /// The summed `count` of the findings that suppressions took out of the two lists.
    #[serde(default, skip_serializing_if = "is_default")]
    pub suppressed: u64,
    /// Given if some slice is order-dependent: those of the first such slice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub orders: Option<Orders>,
}

/// What all linearizations of a property's slices give. Of two verdicts, the greater holds for both
/// together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Holds,
    Unknown,
    OrderDependent,
    Violated,
}

/// Dependent events at two sites that nothing ordered. All but `count` and `verdict` describe one example.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Warning {
    pub count: u64,
    pub first: Site,
    pub second: Site,
    /// The worst verdict of a slice with this warning.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// Given if a slice with this warning is order-dependent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub orders: Option<Orders>,
    /// The parameters of the slice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub objects: Vec<Binding>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<Excerpt>,
    /// Whether the events were ordered, but only by an accident of the run.
    #[serde(default, skip_serializing_if = "is_default")]
    pub predicted: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hidden_by: Option<Accident>,
    /// Of `deadlock`: each thread asks for the lock that the next holds, and the last for the first's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cycle: Vec<Link>,
    /// Whether the threads of the cycle were all blocked at once.
    #[serde(default, skip_serializing_if = "is_default")]
    pub deadlocked: bool,
}

/// An edge that another run need not have.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accident {
    /// Its kind as `sync=` names it, or [`Accident::WORKER`].
    pub edge: String,
    #[serde(flatten)]
    pub location: Location,
}

impl Accident {
    /// One worker of a pool ran both tasks.
    pub const WORKER: &str = "worker";
}

/// One thread of a cycle.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub holds: Lock,
    pub wants: Lock,
}

/// A lock, and where it was taken or asked for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lock {
    pub lock: String,
    #[serde(flatten)]
    pub at: Site,
}

/// Slices that broke the property at one site. All but `count` and `verdict` describe one example.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Violation {
    pub count: u64,
    pub at: Site,
    /// The worst verdict of a slice with this violation: `violated` unless it took bad luck.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// The parameters of the slice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub objects: Vec<Binding>,
    /// The slice's last events before `at`, oldest first, without `at` itself.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub history: Vec<Site>,
    /// How many still earlier events `history` leaves out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub omitted: u64,
}

/// One occurrence of an event: what, on which thread, and where.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Site {
    pub event: String,
    pub thread: String,
    /// Tells apart threads of one run that share a name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thread_id: Option<u64>,
    #[serde(flatten)]
    pub location: Location,
    /// The test method that was running, as `class.method`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub captured: Vec<Binding>,
    /// A call stack seen at this site on this thread, innermost frame first. It need not be that of
    /// this occurrence.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stack_sample: Vec<Location>,
}

/// A line of the program. `class` and `method` are empty where a trace does not have them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Location {
    /// The binary name, with dots.
    pub class: String,
    pub method: String,
    pub file: Option<String>,
    pub line: Option<u32>,
    /// Whether the class came from a jar or the JDK.
    #[serde(skip_serializing_if = "is_default")]
    pub library: bool,
}

/// A parameter or captured operand, with its value as text: `java.util.ArrayList#7`, `42`, `"id"`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    pub name: String,
    pub value: String,
}

/// Two orders of one slice's events that the run's synchronization both allows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Orders {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub objects: Vec<Binding>,
    /// How many earlier events of the slice both orders leave out.
    #[serde(skip_serializing_if = "is_default")]
    pub omitted: u64,
    pub passing: Vec<Site>,
    pub failing: Vec<Site>,
}

/// The neighbourhood of a warning. Steps of one thread are ordered without an edge.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Excerpt {
    /// In an order that agrees with happens-before.
    pub steps: Vec<Step>,
    /// Happens-before between threads, as `[from, to]` indexes into `steps`.
    pub edges: Vec<[usize; 2]>,
    /// The two events of the warning, as indexes into `steps`.
    pub missing: [usize; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    #[serde(default)]
    pub kind: StepKind,
    /// For synchronization, `event` is its kind as `sync=` names it.
    #[serde(flatten)]
    pub site: Site,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepKind {
    #[default]
    Event,
    Release,
    Acquire,
    AcquireRelease,
}

/// What one entry of a suppression file did. It is unused if `count` is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct SuppressionUse {
    /// The entry's patterns in one line, which identify it across hosts.
    pub entry: String,
    pub reason: String,
    pub file: String,
    pub line: usize,
    pub count: u64,
}

impl Default for Report {
    fn default() -> Self {
        Report {
            format: FORMAT,
            complete: true,
            incomplete_reasons: Vec::new(),
            runs: 1,
            trace: Trace::default(),
            properties: Vec::new(),
            suppressions: Vec::new(),
            notes: Vec::new(),
        }
    }
}

impl Report {
    /// Records that actions were lost, and withdraws the claims that need all of them.
    pub fn mark_incomplete(&mut self, reason: impl Into<String>) {
        let reason = reason.into();
        if !self.incomplete_reasons.contains(&reason) {
            self.incomplete_reasons.push(reason);
        }
        self.complete = false;
        self.withdraw_claims();
    }

    /// The entries of the suppression file that accepted nothing.
    pub fn unused_suppressions(&self) -> impl Iterator<Item = &SuppressionUse> {
        self.suppressions.iter().filter(|entry| entry.count == 0)
    }

    pub(crate) fn withdraw_claims(&mut self) {
        for property in &mut self.properties {
            property.t_mon = None;
            property.verdict = property.verdict.map(|verdict| verdict.max(Verdict::Unknown));
        }
    }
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

fn one() -> u64 {
    1
}

fn causes_nothing(verdict: &Option<Verdict>) -> bool {
    *verdict <= Some(Verdict::Holds)
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
