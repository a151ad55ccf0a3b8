//! The bounds on what an analysis keeps and does.

/// A slice of up to this many events gets an exact verdict, whatever the limits.
pub const EXACT_EVENTS: usize = 12;

/// The settings of each [`Limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub bytes: usize,
    pub value_slices: usize,
    pub concurrent: usize,
    pub findings: usize,
    pub history: usize,
    pub search: usize,
    pub requests: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            bytes: usize::MAX,
            value_slices: 1 << 20,
            concurrent: 16_384,
            findings: 1000,
            history: 64,
            search: 1 << 16,
            requests: 1 << 16,
        }
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> usize {
        match limit {
            Limit::Bytes => self.bytes,
            Limit::ValueSlices => self.value_slices,
            Limit::Concurrent => self.concurrent,
            Limit::Findings => self.findings,
            Limit::History => self.history,
            Limit::Search => self.search,
            Limit::Requests => self.requests,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Limit {
    /// The memory of the whole analysis.
    Bytes,
    /// The slices of one property that no object's collection can free.
    ValueSlices,
    /// The mutually unordered events of one type that a slice remembers.
    Concurrent,
    /// The distinct warnings, and the distinct violations, of one property.
    Findings,
    /// The events that a slice keeps for the search over its linearizations.
    History,
    /// The steps of one search over a slice's linearizations, or for a cycle of locks.
    Search,
    /// The distinct requests for a lock, made while holding another, that are remembered.
    Requests,
}

impl Limit {
    pub const ALL: [Limit; 7] = [
        Limit::Bytes,
        Limit::ValueSlices,
        Limit::Concurrent,
        Limit::Findings,
        Limit::History,
        Limit::Search,
        Limit::Requests,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Limit::Bytes => "memory",
            Limit::ValueSlices => "value-slices",
            Limit::Concurrent => "concurrent-events",
            Limit::Findings => "findings",
            Limit::History => "history",
            Limit::Search => "search",
            Limit::Requests => "lock-requests",
        }
    }

    /// What happened at the limit, for a report.
    pub fn effect(self) -> &'static str {
        match self {
            Limit::Bytes => "the analysis forgot earlier events to stay within its memory",
            Limit::ValueSlices => "events on further values were not checked",
            Limit::Concurrent => "an event was not compared with some of many concurrent ones",
            Limit::Findings => "findings at further sites were counted but not listed",
            Limit::History => "an event was unordered with one too old to reorder",
            Limit::Search => "there were too many orders to try them all",
            Limit::Requests => "the oldest requests for locks were forgotten",
        }
    }

    /// Whether a finding can have been missed, which makes the run incomplete.
    pub fn loses_events(self) -> bool {
        matches!(self, Limit::Bytes | Limit::ValueSlices | Limit::Concurrent)
    }
}
