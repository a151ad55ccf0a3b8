//! Join points with their `when`, and the operands that exist there.

use super::document::{Node, Table};
use crate::error::{Result, SyntaxError};
use crate::{FieldPattern, Guard, JoinPoint, MethodPattern, Operand, When, guard};

/// What an event and a side of a `[[sync]]` rule have in common.
pub(super) struct Place {
    pub join_points: Vec<JoinPoint>,
    pub when: When,
}

impl Place {
    pub const KEYS: [&str; 6] = ["call", "execution", "get", "set", "when", "if"];

    pub fn read(table: &Table, default: When) -> Result<Place> {
        let mut join_points = Vec::new();
        for &entry in &table.0 {
            let parse: fn(&str) -> Result<JoinPoint> = match entry.key {
                "call" => |text| MethodPattern::parse(text).map(JoinPoint::Call),
                "execution" => |text| MethodPattern::parse(text).map(JoinPoint::Execution),
                "get" => |text| FieldPattern::parse(text).map(JoinPoint::Get),
                "set" => |text| FieldPattern::parse(text).map(JoinPoint::Set),
                _ => continue,
            };
            let patterns = entry.items();
            if patterns.is_empty() {
                return Err(entry.fault(format!("`{}` lists no pattern", entry.key)));
            }
            for pattern in patterns {
                join_points.push(pattern.parse(parse)?);
            }
        }

        let Some(node) = table.get("when") else { return Ok(Place { join_points, when: default }) };
        let when = When::ALL[node.one_of("`when`", &When::ALL.map(When::name))?];
        let is_field = |point: &JoinPoint| matches!(point, JoinPoint::Get(_) | JoinPoint::Set(_));
        if matches!(when, When::Thrown | When::Finally) && join_points.iter().any(is_field) {
            return Err(node.fault("a field is watched `before` or `after` its access"));
        }
        Ok(Place { join_points, when })
    }

    pub fn guard(&self, table: &Table) -> Result<Option<Guard>> {
        let parse = |text| guard::parse(text, &|name| self.resolve(name));
        table.get("if").map(|node| node.parse(parse)).transpose()
    }

    pub fn operand(&self, node: Node) -> Result<Operand> {
        node.parse(|name| self.resolve(name))
    }

    fn resolve(&self, name: &str) -> Result<Operand> {
        let fault = |cause: String, help: &str| SyntaxError::new(0..name.len(), cause).help(help);
        let mut operand = Operand::parse(name)?;
        if self.join_points.is_empty() && !matches!(operand, Operand::Arg(_) | Operand::Thread) {
            let cause = format!("an event without a join point has no `{operand}`");
            return Err(fault(cause, "its operands are `arg0`, `arg1`, ...; or add a `call`"));
        }
        let only_reads = self.join_points.iter().all(|point| matches!(point, JoinPoint::Get(_)));
        if operand == Operand::Result && only_reads {
            operand = Operand::Value;
        }
        for point in &self.join_points {
            if let Some(help) = why_absent(operand, point, self.when) {
                let when = self.when.name();
                return Err(fault(
                    format!("`{point}` has no `{name}` with when = \"{when}\""),
                    help,
                ));
            }
        }
        Ok(operand)
    }
}

/// Advice, if the join point has no such operand.
fn why_absent(operand: Operand, point: &JoinPoint, when: When) -> Option<&'static str> {
    use JoinPoint::{Call, Execution, Get, Set};
    match (operand, point) {
        (Operand::Target, Call(method)) if method.is_constructor() && when != When::After => {
            Some("the object exists once its constructor returns: add when = \"after\"")
        }
        (Operand::Result, Call(_) | Execution(_))
            if matches!(when, When::Before | When::Finally) =>
        {
            Some("use when = \"after\" for the returned value, or \"thrown\" for the exception")
        }
        (Operand::Arg(index), Call(method) | Execution(method))
            if method.arity().is_some_and(|arity| index >= arity) =>
        {
            Some("the pattern has too few parameters; the first is `arg0`")
        }
        (Operand::Value, Call(_) | Execution(_)) => {
            Some("`value` is a field's; a method has `arg0`, `arg1`, ... and `result`")
        }
        (Operand::Value, Get(_)) if when == When::Before => {
            Some("the value is known once it is read: add when = \"after\"")
        }
        (Operand::Arg(_) | Operand::Result, Get(_) | Set(_)) => {
            Some("a field has `target` and `value`")
        }
        _ => None,
    }
}
