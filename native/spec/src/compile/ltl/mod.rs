//! Linear temporal logic, with one event per step.
//!
//! The three-valued monitor is Bauer, Leucker and Schallhart's: a Büchi automaton each for the
//! formula and its negation, cut down to the states that accept some word, and determinized together.
//! That is doubly exponential at worst, so every stage draws on one budget.

mod parse;
mod tableau;

use heddle_core::property::Outlook;

use super::machine::Budget;
use super::{EventSet, Machine, TooLarge, outlook};
pub(super) use parse::parse;
use tableau::Tableau;

/// A formula and its negation in negation normal form. A node's operands come before it.
pub(super) struct Formula {
    events: usize,
    nodes: Vec<Node>,
    root: Dual,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    /// The step is one of these events. `at_end` is its truth when no step is left.
    Step {
        events: EventSet,
        at_end: bool,
    },
    And(usize, usize),
    Or(usize, usize),
    Next(usize),
    Until(usize, usize),
    Release(usize, usize),
}

/// The nodes of a formula and of its negation.
#[derive(Clone, Copy)]
struct Dual {
    holds: usize,
    fails: usize,
}

impl Formula {
    /// What each prefix says about all of its infinite continuations.
    pub fn monitor(&self) -> Result<Machine<Outlook>, TooLarge> {
        let budget = &mut Budget::new();
        let mut build = |root| {
            let mut tableau = Tableau::new(self, root, budget)?;
            tableau.keep_satisfiable(budget)?;
            Ok(tableau)
        };
        let (holds, fails) = (build(self.root.holds)?, build(self.root.fails)?);
        Machine::explore(
            self.events,
            (holds.start(), fails.start()),
            |(held, failed), event| {
                Ok((holds.step(held, event, budget)?, fails.step(failed, event, budget)?))
            },
            |(held, failed)| outlook(!held.is_empty(), !failed.is_empty()),
        )
    }

    /// Marks the finite words that satisfy the formula. Past the last step no event holds, an
    /// `until` has failed and a `release` has held.
    pub fn finite_words(&self) -> Result<Machine<bool>, TooLarge> {
        let budget = &mut Budget::new();
        let tableau = Tableau::new(self, self.root.holds, budget)?;
        Machine::explore(
            self.events,
            tableau.start(),
            |states, event| tableau.step(states, event, budget),
            |states| tableau.may_end(states),
        )
    }
}
