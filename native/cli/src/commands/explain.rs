use std::fmt::{self, Display, Formatter};

use clap::ValueHint;
use heddle_core::property::{Dfa, Outlook, Property};
use heddle_spec::{Spec, distinguishing_state, path_to};
use serde_json::json;

use crate::error::{Exit, Result};
use crate::output;

/// Show a spec's automaton, and which of its events must be ordered
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A spec file, a folder of them or a built-in's name
    #[arg(required = true, value_name = "SPEC", value_hint = ValueHint::AnyPath)]
    specs: Vec<String>,

    /// Print one line of JSON for each spec
    #[arg(long, conflicts_with = "dot")]
    json: bool,

    /// Print the automaton, or else the relation, for Graphviz
    #[arg(long)]
    dot: bool,
}

const EXAMPLES: &str = "\
Examples:
  heddle explain cart.toml
  heddle explain safe-iterator --json
  heddle explain has-next --dot | dot -Tsvg > has-next.svg";

pub fn run(args: Args) -> Result<Exit> {
    for (index, spec) in heddle_spec::load(&args.specs)?.iter().enumerate() {
        if args.json {
            output::print(format_args!("{}\n", to_json(spec)))?;
        } else if args.dot {
            output::print(Dot(spec))?;
        } else {
            output::print(format_args!("{}{}", if index > 0 { "\n" } else { "" }, Text(spec)))?;
        }
        for note in &spec.notes {
            output::note(format_args!("{}: {note}", spec.property.name));
        }
    }
    Ok(Exit::Success)
}

fn to_json(spec: &Spec) -> serde_json::Value {
    let property = &spec.property;
    let named = |dependent| -> Vec<_> {
        pairs(property, dependent).map(|(a, b)| [event(spec, a), event(spec, b)]).collect()
    };
    json!({
        "format": 1,
        "name": property.name,
        "events": property.events.iter().map(|event| &event.name).collect::<Vec<_>>(),
        "parameters": property.parameters,
        "states": property.dfa.as_ref().map(|dfa| dfa.outlook.len()),
        "mon": property.monitorable,
        "dependent": named(true),
        "independent": named(false),
        "notes": spec.notes,
    })
}

/// Each pair once. An event is independent of itself unless the spec says otherwise, which goes
/// without saying.
fn pairs(property: &Property, dependent: bool) -> impl Iterator<Item = (usize, usize)> {
    let events = property.events.len();
    (0..events)
        .flat_map(move |a| (a + usize::from(!dependent)..events).map(move |b| (a, b)))
        .filter(move |&(a, b)| (property.dependent[a] >> b & 1 == 1) == dependent)
}

fn event(spec: &Spec, index: usize) -> &str {
    &spec.property.events[index].name
}

/// The other states that a state leads to, each with the events that lead there.
fn exits<'a>(spec: &'a Spec, dfa: &Dfa, state: usize) -> Vec<(usize, Vec<&'a str>)> {
    let mut exits: Vec<(usize, Vec<&str>)> = Vec::new();
    for index in 0..dfa.events {
        let target = dfa.step(state as u32, index) as usize;
        match exits.iter_mut().find(|(known, _)| *known == target) {
            Some((_, events)) => events.push(event(spec, index)),
            None if target != state => exits.push((target, vec![event(spec, index)])),
            None => {}
        }
    }
    exits
}

struct Text<'a>(&'a Spec);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Spec { property, origin, description, .. } = self.0;
        writeln!(f, "{} ({origin})", property.name)?;
        for line in description.lines() {
            writeln!(f, "{}", line.replace(char::is_control, " "))?;
        }
        self.events(f)?;
        match &property.dfa {
            Some(dfa) => self.automaton(f, dfa)?,
            None => writeln!(f, "\nNo automaton: only the order of events is checked.")?,
        }
        self.relation(f)?;
        self.starts(f)
    }
}

impl Text<'_> {
    fn events(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let property = &self.0.property;
        let some_do_not_create = property.events.iter().any(|event| !event.creates && !event.exit);
        writeln!(f, "\nEvents")?;
        for (event, place) in property.events.iter().zip(&self.0.events) {
            let binds: Vec<_> = (event.binds.iter().zip(&place.operands))
                .map(|(&parameter, operand)| {
                    format!("{} = {operand}", property.parameters[parameter])
                })
                .collect();
            let guard = if place.guard.is_some() { ", if its guard holds" } else { "" };
            let creates = if event.creates && some_do_not_create { "; starts a slice" } else { "" };
            let when = place.when.name();
            write!(f, "  {}({}): ", event.name, binds.join(", "))?;
            match &place.join_points[..] {
                [] if event.exit => write!(f, "the end of the program")?,
                [] => write!(f, "by name, from the Java API or a trace")?,
                [only] => write!(f, "{when} {only}")?,
                [first, others @ ..] => write!(f, "{when} {first} and {} more", others.len())?,
            }
            writeln!(f, "{guard}{creates}")?;
        }
        Ok(())
    }

    fn automaton(&self, f: &mut Formatter<'_>, dfa: &Dfa) -> fmt::Result {
        let states = &self.0.states;
        let not = if self.0.property.monitorable { "" } else { "not " };
        let plural = if states.len() == 1 { "" } else { "s" };
        let heading = format!("Automaton: {} state{plural}, {not}monitorable", states.len());
        writeln!(f, "\n{heading}. An event that is not listed keeps the state.")?;
        for (state, name) in states.iter().enumerate() {
            let path: Vec<_> =
                path_to(dfa, state as u32).into_iter().map(|e| event(self.0, e)).collect();
            let reached =
                if state == 0 { "start".to_owned() } else { format!("after {}", path.join(" ")) };
            let verdict = match dfa.outlook[state] {
                Outlook::Open => "",
                Outlook::Violated => ": violated for good",
                Outlook::Satisfied => ": satisfied for good",
            };
            writeln!(f, "  {name} ({reached}){verdict}")?;
            for (target, events) in exits(self.0, dfa, state) {
                writeln!(f, "    {} -> {}", events.join(", "), states[target])?;
            }
        }
        Ok(())
    }

    fn relation(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (dependent, heading) in [
            (true, "Dependent pairs, which must be ordered"),
            (false, "Independent pairs, which may come in any order"),
        ] {
            let pairs: Vec<_> = pairs(&self.0.property, dependent).collect();
            writeln!(f, "\n{heading}{}", if pairs.is_empty() { ": none" } else { "" })?;
            for (a, b) in pairs {
                let reason = if dependent { self.reason(a, b) } else { String::new() };
                writeln!(f, "  {}, {}{reason}", event(self.0, a), event(self.0, b))?;
            }
        }
        Ok(())
    }

    /// The independent pairs that warn all the same, since an event that precedes a slice's start
    /// is not in its word.
    fn starts(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let property = &self.0.property;
        let Some(dfa) = &property.dfa else { return Ok(()) };
        let matters = |&(start, other): &(usize, usize)| {
            let (first, second) = (&property.events[start], &property.events[other]);
            let state = dfa.step(0, start);
            let may_race = !first.exit && !second.exit;
            may_race && first.creates && !second.creates && dfa.step(state, other) != state
        };
        let both_ways = pairs(property, false).flat_map(|(a, b)| [(a, b), (b, a)]);
        for (index, (start, other)) in both_ways.filter(matters).enumerate() {
            if index == 0 {
                writeln!(f, "\nExcept that these must be ordered, because one starts the slice")?;
            }
            let (start, other) = (event(self.0, start), event(self.0, other));
            writeln!(f, "  {start}, {other}: `{other}` counts only if it follows `{start}`")?;
        }
        Ok(())
    }

    fn reason(&self, a: usize, b: usize) -> String {
        let derived = self
            .0
            .property
            .dfa
            .as_ref()
            .and_then(|dfa| Some((dfa, distinguishing_state(dfa, a, b)?)));
        let Some((dfa, state)) = derived else { return ": declared".to_owned() };
        let name = |state: u32| &self.0.states[state as usize];
        let order = |a, b| {
            let end = name(dfa.step(dfa.step(state, a), b));
            format!("`{} {}` leads to {end}", event(self.0, a), event(self.0, b))
        };
        format!(": from {}, {} but {}", name(state), order(a, b), order(b, a))
    }
}

struct Dot<'a>(&'a Spec);

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let spec = self.0;
        writeln!(f, "digraph {} {{\n  rankdir=LR;", quoted(&spec.property.name))?;
        let Some(dfa) = &spec.property.dfa else {
            for index in 0..spec.events.len() {
                writeln!(f, "  e{index} [label={}];", quoted(event(spec, index)))?;
            }
            for (a, b) in pairs(&spec.property, true) {
                writeln!(f, "  e{a} -> e{b} [dir=none];")?;
            }
            return writeln!(f, "}}");
        };
        writeln!(f, "  start [shape=point];\n  start -> s0;")?;
        for (state, name) in spec.states.iter().enumerate() {
            let style = match dfa.outlook[state] {
                Outlook::Open => "",
                Outlook::Violated => ", peripheries=2, color=firebrick",
                Outlook::Satisfied => ", peripheries=2, color=forestgreen",
            };
            writeln!(f, "  s{state} [label={}{style}];", quoted(name))?;
            for (target, events) in exits(spec, dfa, state) {
                writeln!(f, "  s{state} -> s{target} [label={}];", quoted(&events.join(", ")))?;
            }
        }
        writeln!(f, "}}")
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
