//! Reads a rules file.

use heddle_core::action::Kind;
use heddle_options::Kinds;

use super::glob::Names;
use super::{Classes, Effect, Group, Members, Place, Row, Rules, term};
use crate::checks::Checks;
use crate::java::keys;
use crate::plan::Point;
use crate::{Error, Result};

type Parsed<T> = std::result::Result<T, String>;

/// The heading that rows stand under.
#[derive(Clone, Copy, Default)]
struct Heading {
    kind: Option<Kind>,
    skipped: bool,
}

pub fn file(
    rules: &mut Rules,
    name: &str,
    text: &'static str,
    (kinds, checks): (Kinds, Checks),
) -> Result<()> {
    let mut heading = Heading::default();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        let origin = || format!("{name}.rules:{number}");
        let mut read = || -> Parsed<()> {
            match line.split_once(' ') {
                _ if line.is_empty() || line.starts_with('#') => {}
                _ if line.contains('|') => {
                    let row = row(line, heading.kind, origin())?;
                    let group = rules.groups.last_mut().ok_or("a row needs an `in` above it")?;
                    group.rows.extend((!heading.skipped).then_some(row));
                }
                Some(("kind", rest)) => heading = self::heading(rest, kinds)?,
                Some(("for", check)) => {
                    let is_on = checks.is_on(check).ok_or(format!("no check is `{check}`"))?;
                    heading = Heading { kind: None, skipped: !is_on };
                }
                Some(("nesting", names)) => rules.nesting.extend(names),
                Some(("quiet", names)) => rules.quiet.extend(names),
                Some(("modelled", _)) if heading.skipped => {}
                Some(("modelled", names)) => rules.modelled.extend(names),
                Some(("untouchable", names)) => rules.untouchable.extend(names),
                Some(("fixed", names)) => rules.fixed.extend(names),
                Some(("state", rest)) => {
                    rules.state.extend(Some(state(rest)?).filter(|_| !heading.skipped))
                }
                Some(("in", rest)) => rules.groups.push(Group {
                    origin: origin(),
                    classes: classes(rest),
                    rows: Vec::new(),
                }),
                _ => return Err("is neither a heading nor a row".to_owned()),
            }
            Ok(())
        };
        read().map_err(|cause| Error::Rule(format!("{}: {cause}", origin())))?;
    }
    Ok(())
}

fn heading(text: &str, kinds: Kinds) -> Parsed<Heading> {
    let kind = |name: &str| match name {
        "signals" => Ok(Kind::Signals),
        "queues" => Ok(Kind::Queues),
        _ => {
            Kind::ALL.into_iter().find(|it| it.name() == name).ok_or(format!("no kind is `{name}`"))
        }
    };
    if text == "always" {
        return Ok(Heading::default());
    }
    let (own, unless) = text.split_once(" without ").map_or((text, None), |(a, b)| (a, Some(b)));
    let (own, unless) = (kind(own)?, unless.map(kind).transpose()?);
    let skipped = !kinds.contains(own) || unless.is_some_and(|other| kinds.contains(other));
    Ok(Heading { kind: Some(own), skipped })
}

fn state(text: &'static str) -> Parsed<(Names, Vec<&'static str>)> {
    let (classes, keys) = text.split_once(" : ").ok_or("has no keys")?;
    let known = |key| {
        let is_key = keys::NAMED.iter().any(|(name, _)| *name == key);
        if is_key { Ok(key) } else { Err(format!("no key is `{key}`")) }
    };
    Ok((Names::parse(classes), keys.split_whitespace().map(known).collect::<Parsed<_>>()?))
}

fn classes(text: &'static str) -> Classes {
    match (text, text.strip_prefix("subclasses of ")) {
        ("the program", _) => Classes::Program,
        ("finalizable classes", _) => Classes::Finalizable,
        (_, Some(names)) => Classes::Extending(Names::parse(names)),
        (names, None) => Classes::Named(Names::parse(names)),
    }
}

fn row(line: &'static str, kind: Option<Kind>, origin: String) -> Parsed<Row> {
    let mut columns = line.split('|').map(str::trim);
    let methods = Members::parse(columns.next().unwrap_or_default());
    let place = columns.next().unwrap_or_default();
    let (place, test) = place.split_once(" if ").map_or((place, None), |(a, b)| (a, Some(b)));
    let (when, what) = place.split_once(' ').unwrap_or((place, ""));
    let place = match what.split_once(' ').unwrap_or((what, "")) {
        ("", _) => Place::Method,
        ("call", members) => Place::Call(Members::parse(members)),
        ("get", members) => Place::Get(Members::parse(members)),
        ("set", members) => Place::Set(Members::parse(members)),
        ("load", _) => Place::Load,
        ("store", _) => Place::Store,
        (other, _) => return Err(format!("no place is `{other}`")),
    };
    let mut probes = |points| -> Parsed<Effect> {
        let statements = columns.next().ok_or("has no probes")?.split(';');
        Ok(Effect::Probes {
            points,
            test: test.map(term::test).transpose()?,
            statements: statements.map(term::statement).collect::<Parsed<_>>()?,
        })
    };
    let effect = match when {
        "entry" | "before" => probes(&[Point::Before])?,
        "exit" | "after" => probes(&[Point::After])?,
        "finally" => probes(Point::FINALLY)?,
        "mute" => Effect::Mute,
        "blind" => Effect::Blind,
        "accesses" => Effect::Accesses,
        other => return Err(format!("no time is `{other}`")),
    };
    Ok(Row { origin, kind, methods, place, effect, used: Default::default() })
}
