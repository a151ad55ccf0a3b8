//! From a spec's TOML to a [`Spec`].

mod document;
mod events;
mod place;
mod property;
mod relation;
mod sync;

use std::ops::Range;

use heddle_core::property::Property;
use toml::de::DeTable;

use crate::compile::Alphabet;
use crate::error::{Error, Result, SyntaxError};
use crate::{FORMAT, Origin, Scope, Spec, TypePattern, monitor};
use document::{Node, Table};
use events::Events;

const KEYS: [&str; 14] = [
    "format",
    "name",
    "description",
    "forbid",
    "allow",
    "ltl",
    "pattern",
    "automaton",
    "dependent",
    "independent",
    "atomic",
    "events",
    "scope",
    "sync",
];

pub(crate) fn spec(
    file: &str,
    default_name: &str,
    text: &str,
    origin: Origin,
) -> Result<Spec, Error> {
    let source = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    read(default_name, &source, origin).map_err(|fault| Error::within(file, &source, fault))
}

fn read(default_name: &str, source: &str, origin: Origin) -> Result<Spec> {
    let document = DeTable::parse(source).map_err(|error| not_toml(source, &error))?;
    let root = Table::new(source, document.get_ref());
    // A newer format may have any keys, so it is refused before they are.
    root.get("format").map_or(Ok(()), check_format)?;
    root.allow_only(&KEYS)?;

    let name = match root.get("name") {
        Some(node) => check_name(node.str()?, node.span())?,
        None => default_name,
    };
    let description = root.get("description").map_or(Ok(""), Node::str)?.trim().to_owned();
    let events = Events::read(&root)?;
    let syncs = root.items("sync").into_iter().map(sync::rule).collect::<Result<Vec<_>>>()?;
    if events.types.is_empty() && syncs.is_empty() {
        return Err(SyntaxError::new(0..0, "the spec defines no event")
            .help("add an `[events.NAME]` table; `heddle new` writes a spec to start from"));
    }

    let alphabet = Alphabet::new(&events.types);
    let (dfa, states) = property::read(&root, &alphabet)?.unzip();
    let dependent = relation::read(&root, &alphabet.names, dfa.as_ref().map(monitor::dependence))?;
    let property = Property {
        name: name.to_owned(),
        parameters: events.parameters,
        events: events.types,
        dependent,
        monitorable: dfa.as_ref().is_none_or(monitor::is_monitorable),
        dfa,
        method: Default::default(),
    };
    Ok(Spec {
        notes: Vec::from_iter(monitor::note(&property)),
        property,
        description,
        origin,
        source: source.to_owned(),
        events: events.specs,
        scope: root.get("scope").map(scope).transpose()?.unwrap_or_default(),
        syncs,
        atomic: root.flag("atomic")?,
        states: states.unwrap_or_default(),
    })
}

fn not_toml(source: &str, error: &toml::de::Error) -> SyntaxError {
    let span = error.span().unwrap_or(0..0);
    let line_start = source.get(..span.start).and_then(|before| before.rfind('\n'));
    let line = source[line_start.map_or(0, |at| at + 1)..].lines().next().unwrap_or_default();
    let fault = SyntaxError::new(span, format!("not valid TOML: {}", error.message()));
    if line.contains(['“', '”', '‘', '’']) {
        fault.help("replace the curly quotes with straight ones")
    } else if line.contains('\u{a0}') {
        fault.help("replace the no-break space on this line with a plain one")
    } else {
        fault
    }
}

fn check_format(node: Node) -> Result<()> {
    match node.integer()? {
        ..=0 => Err(node.fault("formats are numbered from 1")),
        format if format > FORMAT.into() => Err(node
            .fault(format!("the spec has format {format}, and this Heddle reads up to {FORMAT}"))
            .help("use a newer Heddle")),
        _ => Ok(()),
    }
}

fn check_name(name: &str, span: Range<usize>) -> Result<&str> {
    if name.trim().is_empty() || name.contains(char::is_control) {
        return Err(SyntaxError::new(span, "a name cannot be empty or hold control characters"));
    }
    Ok(name)
}

fn scope(node: Node) -> Result<Scope> {
    let table = node.table()?;
    table.allow_only(&["include", "exclude"])?;
    let class = |item: Node| match item.parse(TypePattern::parse_class)? {
        pattern if pattern.includes_subtypes() => {
            Err(item.fault("a scope goes by the names of classes, so it takes no `+`"))
        }
        pattern => Ok(pattern),
    };
    let patterns = |key| table.items(key).into_iter().map(class).collect::<Result<_>>();
    Ok(Scope { include: patterns("include")?, exclude: patterns("exclude")? })
}
