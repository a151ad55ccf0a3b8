//! A property as the analysis needs it: events, parameters, dependence and automaton.

/// The most events that one property can have, so that a set of them is one word.
pub const MAX_EVENTS: usize = 64;

/// The most parameters that one property can have, so that a set of them is one word.
pub const MAX_PARAMETERS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub name: String,
    pub parameters: Vec<String>,
    pub events: Vec<EventType>,
    /// Bit `b` of entry `a` is set if events `a` and `b` must be ordered. Symmetric.
    pub dependent: Vec<u64>,
    /// `None` if the spec gives only a relation.
    pub dfa: Option<Dfa>,
    /// Classical monitorability; true if there is only a relation.
    pub monitorable: bool,
    pub method: Method,
}

/// How a property is checked. All but the first belong to one built-in check each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Slices,
    DataRace,
    CheckThenAct,
    Deadlock,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EventType {
    pub name: String,
    /// The parameter that each leading operand binds, ascending.
    pub binds: Vec<usize>,
    /// The labels of the operands that follow the bound ones.
    pub captures: Vec<String>,
    /// Whether the event starts a slice. True for all events if the spec marks none.
    pub creates: bool,
    /// Whether the event is the end of the program, which follows every other event.
    pub exit: bool,
}

/// What a prefix says about all of its continuations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outlook {
    Open,
    Violated,
    Satisfied,
}

/// A minimal, complete automaton. State 0 is the start; a state that is not open is final.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa {
    pub events: usize,
    /// The successor of state `s` on event `e`, at `s * events + e`.
    pub next: Vec<u32>,
    pub outlook: Vec<Outlook>,
}

impl Dfa {
    #[inline]
    pub fn step(&self, state: u32, event: usize) -> u32 {
        self.next[state as usize * self.events + event]
    }
}
