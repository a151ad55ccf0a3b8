//! `[events]`.

use heddle_core::property::{EventType, MAX_EVENTS, MAX_PARAMETERS};

use super::document::{Node, Table};
use super::place::Place;
use crate::error::Result;
use crate::{EventSpec, When};

const MAX_CAPTURES: usize = 16;

#[derive(Default)]
pub(super) struct Events {
    /// In the order in which the spec first binds them.
    pub parameters: Vec<String>,
    pub types: Vec<EventType>,
    pub specs: Vec<EventSpec>,
}

impl Events {
    pub fn read(root: &Table) -> Result<Events> {
        let mut events = Events::default();
        let Some(node) = root.get("events") else { return Ok(events) };
        for entry in node.table()?.0 {
            events.add(entry)?;
        }
        if !events.types.iter().any(|event| event.creates) {
            // A slice that the exit began would bind nothing, and owe what every object owes.
            let parametric = !events.parameters.is_empty();
            for event in &mut events.types {
                event.creates = !(event.exit && parametric);
            }
        }
        Ok(events)
    }

    fn add(&mut self, entry: Node) -> Result<()> {
        if self.types.len() == MAX_EVENTS {
            return Err(entry.key_fault(format!("a spec has at most {MAX_EVENTS} events")));
        }
        super::check_name(entry.key, entry.key_span())?;
        let table = entry.table()?;
        table.allow_only(&[&Place::KEYS[..], &["bind", "capture", "creates", "exit"]].concat())?;
        let exit = table.flag("exit")?;
        if exit {
            self.check_exit(entry, &table)?;
        }
        let place = Place::read(&table, When::Before)?;

        let mut bound = Vec::new();
        if let Some(bind) = table.get("bind") {
            let example = "write bind = { c = \"target\" }";
            for source in bind.table().map_err(|fault| fault.help(example))?.0 {
                bound.push((self.parameter(source)?, place.operand(source)?));
            }
        }
        bound.sort_by_key(|&(parameter, _)| parameter);
        let (binds, mut operands): (Vec<_>, Vec<_>) = bound.into_iter().unzip();

        let mut captures = Vec::new();
        for (label, source) in labelled_captures(&table)? {
            if captures.len() == MAX_CAPTURES {
                return Err(
                    source.fault(format!("an event captures at most {MAX_CAPTURES} values"))
                );
            }
            captures.push(label.to_owned());
            operands.push(place.operand(source)?);
        }

        let (name, creates) = (entry.key.to_owned(), table.flag("creates")?);
        self.types.push(EventType { name, binds, captures, creates, exit });
        let guard = place.guard(&table)?;
        self.specs.push(EventSpec {
            join_points: place.join_points,
            when: place.when,
            operands,
            guard,
        });
        Ok(())
    }

    fn check_exit(&self, entry: Node, table: &Table) -> Result<()> {
        if let Some(other) = self.types.iter().find(|event| event.exit) {
            return Err(entry.key_fault(format!("`{}` is already the exit event", other.name)));
        }
        match table.0.iter().find(|entry| !matches!(entry.key, "exit" | "creates")) {
            Some(extra) => Err(extra
                .key_fault(format!("an exit event cannot have `{}`", extra.key))
                .help("it is the end of the program, and reaches every slice")),
            None => Ok(()),
        }
    }

    fn parameter(&mut self, entry: Node) -> Result<usize> {
        if let Some(index) = self.parameters.iter().position(|name| name == entry.key) {
            return Ok(index);
        }
        if self.parameters.len() == MAX_PARAMETERS {
            return Err(entry.key_fault(format!("a spec has at most {MAX_PARAMETERS} parameters")));
        }
        super::check_name(entry.key, entry.key_span())?;
        self.parameters.push(entry.key.to_owned());
        Ok(self.parameters.len() - 1)
    }
}

/// `capture` is a table from label to operand, or a list of operands that are their own labels.
fn labelled_captures<'a>(event: &Table<'a>) -> Result<Vec<(&'a str, Node<'a>)>> {
    match event.get("capture") {
        Some(node) if node.is_table() => {
            Ok(node.table()?.0.into_iter().map(|entry| (entry.key, entry)).collect())
        }
        _ => event.items("capture").into_iter().map(|item| Ok((item.str()?, item))).collect(),
    }
}
