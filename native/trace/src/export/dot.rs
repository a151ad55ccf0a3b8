//! A Graphviz graph: a box for each thread, a node for each event, an edge for each direct order.

use std::io::{self, Write};

use super::reduction::Reduction;
use super::timeline::{Render, Stamped};
use crate::import::spelling;

/// Graphviz refuses very long strings, and nobody reads them in a node.
const LINE_LIMIT: usize = 120;

#[derive(Default)]
pub struct Dot(Reduction);

impl Render for Dot {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph trace {{")?;
        writeln!(out, "  graph [fontname=sans, style=rounded, color=gray70, newrank=true];")?;
        writeln!(out, "  node [fontname=sans, fontsize=10, shape=box, style=rounded];")?;
        writeln!(out, "  edge [color=gray50];")
    }

    fn event(&mut self, event: &Stamped<'_>, out: &mut dyn Write) -> io::Result<()> {
        let (index, lane) = (event.index, event.thread.lane);
        let mut lines = vec![format!("{} [{}]", event.name, event.property)];
        lines.extend(event.operands.iter().map(|(label, value)| format!("{label} = {value}")));
        lines.push(spelling::place(&event.location, str::to_owned));
        let label = lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\\n");

        write!(out, "  subgraph cluster_{lane} {{ ")?;
        if event.introduces_thread {
            write!(out, "label=\"{}\"; ", escape(&event.thread.name))?;
        }
        writeln!(out, "e{index} [label=\"{label}\"]; }}")?;
        for before in self.0.add(event) {
            let style = if before.lane == lane { "" } else { " [color=royalblue, penwidth=1.5]" };
            writeln!(out, "  e{} -> e{index}{style};", before.index)?;
        }
        Ok(())
    }

    fn finish(&mut self, complete: bool, out: &mut dyn Write) -> io::Result<()> {
        if !complete {
            writeln!(
                out,
                "  label=\"The trace is incomplete: events and edges may be missing.\";"
            )?;
        }
        writeln!(out, "}}")
    }
}

/// Inside quotes, Graphviz gives meaning to backslashes and to HTML's entities.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    let mut characters = text.chars();
    for character in characters.by_ref().take(LINE_LIMIT) {
        match character {
            '"' | '\\' => escaped.extend(['\\', character]),
            '&' => escaped.push_str("&amp;"),
            _ if heddle_text::is_hidden(character) => {
                escaped.push('\\');
                escaped.extend(character.escape_default());
            }
            _ => escaped.push(character),
        }
    }
    escaped.extend(characters.next().map(|_| '…'));
    escaped
}
