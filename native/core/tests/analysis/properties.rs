//! Properties for the tests, given as tables.

use heddle_core::property::{Dfa, EventType, Outlook, Property};

pub const CREATE: u16 = 0;
pub const NEXT: u16 = 1;
pub const UPDATE: u16 = 2;
pub const HAS_NEXT: u16 = 0;
pub const READ: u16 = 0;
pub const WRITE: u16 = 1;
pub const OPEN: u16 = 0;
pub const CLOSE: u16 = 1;

pub fn event(binds: &[usize], creates: bool) -> EventType {
    EventType { name: String::new(), binds: binds.to_vec(), captures: vec![], creates, exit: false }
}

pub fn exit() -> EventType {
    EventType { exit: true, ..event(&[], false) }
}

/// The last row of `table` is the violated state. The relation is derived as in the paper.
pub fn automaton(events: Vec<EventType>, table: &[impl AsRef<[u32]>]) -> Property {
    let mut outlook = vec![Outlook::Open; table.len() - 1];
    outlook.push(Outlook::Violated);
    let next = table.iter().flat_map(|row| row.as_ref()).copied().collect();
    let dfa = Dfa { events: events.len(), next, outlook };
    let after = |state, a, b| dfa.step(dfa.step(state, a), b);
    let differ = |a, b| (0..table.len() as u32).any(|s| after(s, a, b) != after(s, b, a));
    let row = |a| (0..dfa.events).filter(|&b| differ(a, b)).map(|b| 1 << b).sum();
    let dependent = (0..dfa.events).map(row).collect();
    Property { dfa: Some(dfa), ..relation(events, dependent) }
}

pub fn relation(events: Vec<EventType>, dependent: Vec<u64>) -> Property {
    let arity = events.iter().flat_map(|event| &event.binds).max().map_or(0, |last| last + 1);
    let parameters = (0..arity).map(|index| format!("p{index}")).collect();
    Property {
        name: String::new(),
        parameters,
        events,
        dependent,
        dfa: None,
        monitorable: true,
        method: Default::default(),
    }
}

pub fn race() -> Property {
    relation(vec![event(&[0], true), event(&[0], true)], vec![0b10, 0b11])
}

pub fn has_next() -> Property {
    automaton(vec![event(&[0], true), event(&[0], true)], &[[1, 2], [1, 0], [2, 2]])
}

/// Forbids `create next* update+ next`.
pub fn safe_iterator() -> Property {
    let events = vec![event(&[0, 1], true), event(&[1], false), event(&[0], false)];
    automaton(events, &[[1, 3, 3], [3, 1, 2], [3, 4, 2], [3, 3, 3], [4, 4, 4]])
}

/// What is opened is closed before the program ends.
pub fn closed_at_exit() -> Property {
    automaton(
        vec![event(&[0], true), event(&[0], false), exit()],
        &[[1, 0, 0], [1, 0, 2], [2, 2, 2]],
    )
}
