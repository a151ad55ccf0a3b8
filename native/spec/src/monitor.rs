//! What a property's DFA says about the order that it needs and the verdicts that it can reach.

use heddle_core::property::{Dfa, Outlook, Property};

use crate::compile::Machine;

/// The paper's Algorithm 2, for one pair: the first state from which `a b` and `b a` lead to
/// different states. The pair is dependent if there is one.
pub fn distinguishing_state(dfa: &Dfa, a: usize, b: usize) -> Option<u32> {
    (0..dfa.outlook.len() as u32)
        .find(|&state| dfa.step(dfa.step(state, a), b) != dfa.step(dfa.step(state, b), a))
}

/// A shortest word that leads from the start to the state.
pub fn path_to(dfa: &Dfa, mut state: u32) -> Vec<usize> {
    let mut word = Vec::new();
    // States are numbered breadth first, so the first edge into one is on a shortest path.
    while let Some(edge) = dfa.next.iter().position(|&target| target == state && state != 0) {
        word.push(edge % dfa.events);
        state = (edge / dfa.events) as u32;
    }
    word.reverse();
    word
}

pub(crate) fn dependence(dfa: &Dfa) -> Vec<u64> {
    let mut dependent = vec![0; dfa.events];
    for a in 0..dfa.events {
        for b in (0..a).filter(|&b| distinguishing_state(dfa, a, b).is_some()) {
            dependent[a] |= 1 << b;
            dependent[b] |= 1 << a;
        }
    }
    dependent
}

/// Whether every prefix has an extension that reaches a verdict.
pub(crate) fn is_monitorable(dfa: &Dfa) -> bool {
    let machine =
        Machine { events: dfa.events, next: dfa.next.clone(), labels: dfa.outlook.clone() };
    machine.can_reach(|&outlook| outlook != Outlook::Open).into_iter().all(|can| can)
}

/// Why the property may not check what its author meant.
pub(crate) fn note(property: &Property) -> Option<String> {
    let Some(dfa) = &property.dfa else {
        let idle = !property.events.is_empty() && property.dependent.iter().all(|&row| row == 0);
        let note = "with no property and no dependent pair, events are only counted";
        return idle.then(|| note.to_owned());
    };
    let advice = match property.events.iter().any(|event| event.exit) {
        true => "",
        false => "; an event with `exit = true` judges open obligations when the program ends",
    };
    let (finding, advice) = match dfa.outlook[..] {
        [Outlook::Violated] => ("is violated before any event, whatever follows", ""),
        [Outlook::Satisfied] => ("can never be violated: every order of events satisfies it", ""),
        [Outlook::Open] => ("is not monitorable: it can never reach a verdict", advice),
        _ if !property.monitorable => {
            ("is not monitorable: after some events it can never reach a verdict", advice)
        }
        _ if !dfa.outlook.contains(&Outlook::Violated) => ("can never be violated", advice),
        _ => return None,
    };
    Some(format!("the property {finding}{advice}"))
}
