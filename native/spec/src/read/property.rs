//! The five forms of a property.

use heddle_core::property::{Dfa, Outlook};
use rustc_hash::FxHashMap;

use super::document::{Node, Table};
use crate::compile::{self, Alphabet, MAX_STATES, Machine, TooLarge};
use crate::error::{Result, SyntaxError};

const FORMS: [&str; 5] = ["forbid", "allow", "ltl", "pattern", "automaton"];

/// The property's DFA and the names of its states, if the spec has a property.
pub(super) fn read(root: &Table, alphabet: &Alphabet) -> Result<Option<(Dfa, Vec<String>)>> {
    let mut forms = root.0.iter().filter(|entry| FORMS.contains(&entry.key));
    let Some(&form) = forms.next() else { return Ok(None) };
    if let Some(second) = forms.next() {
        return Err(second
            .key_fault(format!("a spec has one property, and `{}` already gives it", form.key))
            .help("put the other in a file of its own"));
    }
    if alphabet.names.is_empty() {
        return Err(form.key_fault("a property needs events").help("add an `[events.NAME]` table"));
    }
    let compile = match form.key {
        "forbid" => compile::forbid,
        "allow" => compile::allow,
        "ltl" => compile::ltl,
        "pattern" => compile::pattern,
        _ => return automaton(form, alphabet).map(Some),
    };
    let dfa = form.parse(|text| compile(text, alphabet))?;
    let name = |(state, outlook): (usize, &Outlook)| match outlook {
        Outlook::Open => format!("q{state}"),
        Outlook::Violated => "violated".to_owned(),
        Outlook::Satisfied => "satisfied".to_owned(),
    };
    let names = dfa.outlook.iter().enumerate().map(name).collect();
    Ok(Some((dfa, names)))
}

fn automaton(node: Node, alphabet: &Alphabet) -> Result<(Dfa, Vec<String>)> {
    let table = node.table()?;
    table.allow_only(&["start", "bad", "states"])?;
    let required = |key: &str, example: &str| {
        let missing = || node.key_fault(format!("the automaton has no `{key}`"));
        table.get(key).ok_or_else(|| missing().help(format!("add {example}")))
    };
    let start = required("start", "start = \"idle\"")?;
    let bad = required("bad", "bad = [\"broken\"]")?.items();
    let rows =
        required("states", "[automaton.states] with rows such as idle = { open = \"busy\" }")?;
    let rows = rows.table()?.0;

    let mut states = States::default();
    for row in &rows {
        states.declare(super::check_name(row.key, row.key_span())?);
    }
    for state in &bad {
        states.declare(super::check_name(state.str()?, state.span())?);
    }
    if states.names.len() > MAX_STATES {
        return Err(TooLarge::States.at(node.key_span()));
    }
    let mut is_bad = vec![false; states.names.len()];
    for &state in &bad {
        is_bad[states.find(state)?] = true;
    }
    let mut next: Vec<_> = (0..is_bad.len()).map(|state| vec![state; alphabet.len()]).collect();
    for (state, row) in rows.iter().enumerate() {
        for edge in row.table()?.0 {
            let unknown =
                || SyntaxError::unknown(edge.key_span(), "event", edge.key, &alphabet.names);
            let event =
                alphabet.names.iter().position(|&name| name == edge.key).ok_or_else(unknown)?;
            next[state][event] = states.find(edge)?;
        }
    }

    let start = states.find(start)?;
    let step = |&state: &usize, event: usize| Ok(next[state][event]);
    let machine = Machine::explore(alphabet.len(), start, step, |&state| is_bad[state]);
    let dfa = compile::bad_prefixes(&machine.map_err(|limit| limit.at(node.key_span()))?);

    // Each state is named after the first written one that it stands for.
    let mut written = vec![start];
    for (edge, &target) in dfa.next.iter().enumerate() {
        if target as usize == written.len() {
            written.push(next[written[edge / dfa.events]][edge % dfa.events]);
        }
    }
    Ok((dfa, written.into_iter().map(|state| states.names[state].to_owned()).collect()))
}

#[derive(Default)]
struct States<'a> {
    names: Vec<&'a str>,
    numbers: FxHashMap<&'a str, usize>,
}

impl<'a> States<'a> {
    fn declare(&mut self, name: &'a str) {
        self.numbers.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.names.len() - 1
        });
    }

    /// A state without a row would swallow every event, so a slip in its name must not pass.
    fn find(&self, node: Node) -> Result<usize> {
        let name = node.str()?;
        self.numbers.get(name).copied().ok_or_else(|| {
            let help = match heddle_text::nearest(name, &self.names) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("list it in `bad`, or give it a row: {name} = {{}}"),
            };
            node.fault(format!("unknown state `{name}`")).help(help)
        })
    }
}
