//! `[[sync]]`.

use super::document::{Node, Table};
use super::place::Place;
use crate::error::Result;
use crate::{JoinPoint, MethodPattern, Operand, SyncRule, SyncSide, When};

pub(super) fn rule(node: Node) -> Result<SyncRule> {
    let rule = node.table()?;
    rule.allow_only(&["release", "acquire", "on", "name", "description"])?;
    let read = |key, when| match rule.get(key) {
        Some(entry) => side(entry, &rule, when),
        None => Err(node
            .fault(format!("this rule has no `{key}`"))
            .help(format!("add {key} = {{ call = \"Type.method(..)\", on = \"target\" }}"))),
    };
    Ok(SyncRule { release: read("release", When::Before)?, acquire: read("acquire", When::After)? })
}

/// A side is a table, or just the patterns of its calls.
fn side(node: Node, rule: &Table, when: When) -> Result<SyncSide> {
    let (place, on, guard) = if node.is_table() {
        let table = node.table()?;
        table.allow_only(&[&Place::KEYS[..], &["on"]].concat())?;
        let place = Place::read(&table, when)?;
        let guard = place.guard(&table)?;
        (place, table.get("on"), guard)
    } else {
        let call = |item: Node| item.parse(MethodPattern::parse).map(JoinPoint::Call);
        let join_points = node.items().into_iter().map(call).collect::<Result<_>>()?;
        (Place { join_points, when }, None, None)
    };
    if place.join_points.is_empty() {
        let cause = format!("`{}` needs a `call`, `execution`, `get` or `set`", node.key);
        return Err(node.key_fault(cause));
    }
    let on = on.or(rule.get("on")).map_or(Ok(Operand::Target), |on| place.operand(on))?;
    Ok(SyncSide { join_points: place.join_points, when: place.when, on, guard })
}
