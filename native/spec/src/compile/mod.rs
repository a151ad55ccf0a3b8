//! From each form of property to a minimal DFA.
//!
//! A form is explored into a complete [`Machine`], each state is given its [`Outlook`], and the
//! result is minimized. `allow`, `ltl` and `pattern` can leave an obligation open; if the spec has
//! an exit event, [`Machine::ended_by`] judges it there.

mod alphabet;
mod ltl;
mod machine;
mod minimize;
mod phrase;
mod regex;

use heddle_core::property::{Dfa, Outlook};

use crate::error::{Result, SyntaxError};
use crate::tokens::Tokens;
pub(crate) use alphabet::Alphabet;
use alphabet::EventSet;
pub use machine::MAX_STATES;
pub(crate) use machine::{Machine, TooLarge};

pub(crate) fn forbid(text: &str, alphabet: &Alphabet) -> Result<Dfa> {
    let matched = regex::parse(&mut Tokens::new(text), alphabet)?.first_match(alphabet.len());
    Ok(bad_prefixes(&matched.map_err(too_large(text))?))
}

pub(crate) fn allow(text: &str, alphabet: &Alphabet) -> Result<Dfa> {
    let words = regex::parse(&mut Tokens::new(text), alphabet)?.words(alphabet.len());
    let words = words.map_err(too_large(text))?;
    if alphabet.ending().is_some() {
        return Ok(whole_runs(words, alphabet));
    }
    let hopeless = words.can_reach(|&matched| matched).into_iter().map(|can| !can).collect();
    Ok(bad_prefixes(&words.relabel(hopeless)))
}

pub(crate) fn ltl(text: &str, alphabet: &Alphabet) -> Result<Dfa> {
    let formula = ltl::parse(&mut Tokens::new(text), alphabet)?;
    let dfa = match alphabet.ending() {
        Some(_) => formula.finite_words().map(|words| whole_runs(words, alphabet)),
        None => formula.monitor().map(|monitor| minimize::minimize(&monitor)),
    };
    dfa.map_err(too_large(text))
}

pub(crate) fn pattern(text: &str, alphabet: &Alphabet) -> Result<Dfa> {
    let words = phrase::parse(&mut Tokens::new(text), alphabet)?.words(alphabet.len());
    Ok(whole_runs(words.map_err(too_large(text))?, alphabet))
}

/// The monitor of a machine whose marked states are bad, and final.
pub(crate) fn bad_prefixes(machine: &Machine<bool>) -> Dfa {
    let can_fail = machine.can_reach(|&bad| bad);
    let outlook =
        machine.labels.iter().zip(can_fail).map(|(&bad, can_fail)| outlook(!bad, can_fail));
    minimize::minimize(&machine.relabel(outlook.collect()))
}

/// The monitor of a machine whose marked states are those in which a run may end.
fn whole_runs(words: Machine<bool>, alphabet: &Alphabet) -> Dfa {
    let words = match alphabet.ending() {
        Some(ending) => words.ended_by(ending),
        None => words,
    };
    let (can_hold, can_fail) = (words.can_reach(|&good| good), words.can_reach(|&good| !good));
    let outlook = can_hold.into_iter().zip(can_fail).map(|(hold, fail)| outlook(hold, fail));
    minimize::minimize(&words.relabel(outlook.collect()))
}

fn outlook(can_hold: bool, can_fail: bool) -> Outlook {
    match (can_hold, can_fail) {
        (false, _) => Outlook::Violated,
        (true, false) => Outlook::Satisfied,
        (true, true) => Outlook::Open,
    }
}

fn too_large(text: &str) -> impl FnOnce(TooLarge) -> SyntaxError {
    let whole = 0..text.len();
    |limit| limit.at(whole)
}
