//! Static initializers, and the uses of a class that follow them (JLS 12.4.1).
//!
//! A static method or a constructor takes the edge itself, on entry, so that it holds however the
//! call arrives. A static field takes it at each access that no such entry covers.

use heddle_core::action::Kind;

use super::Method;
use crate::Result;
use crate::advice::Expression;
use crate::classfile::{Instruction, access, descriptor};
use crate::plan::{Point, Rank};
use crate::planner::Table;

pub fn select(method: &mut Method) -> Result<()> {
    let own = method.member.owner;
    let wanted = method.takes(Kind::ClassInit);
    let is_initializer = method.member.name == "<clinit>";
    if is_initializer && let Some(summary) = method.view.get(own).filter(|it| it.initializes) {
        let has_defaults = summary.precedes_subtypes && method.file.access & access::INTERFACE != 0;
        let site =
            if wanted { method.sync_site(None, Kind::ClassInit)? } else { Expression::int(0) };
        let started =
            method.probe("Inits.started", [Expression::class(own), method.plain_site(None)?])?;
        let token = method.keep(None, Rank::Close, started);
        let arguments = [token, Expression::class(own), Expression::boolean(has_defaults), site];
        method.call((None, Point::FINALLY, Rank::Open), "Inits.finished", arguments)?;
    }
    if !wanted {
        return Ok(());
    }
    // A lambda's body is reached through an object that its class made.
    let is_lambda =
        method.declaration.is(access::SYNTHETIC) && method.declaration.is(access::PRIVATE);
    let enters = (method.is_static() || method.member.name == "<init>") && !is_lambda;
    if enters && method.view.initializes(own) {
        let arguments =
            [Expression::class(own), index(method, own)?, method.sync_site(None, Kind::ClassInit)?];
        // A constructor's entry lies behind `super(...)`, which may use what the initializer made.
        let delegations = method.delegations.iter().copied().map(Some).collect::<Vec<_>>();
        for at in if delegations.is_empty() { vec![None] } else { delegations } {
            method.call((at, &[Point::Before], Rank::Acquire), "Inits.used", arguments.clone())?;
        }
    }
    let entry = method.delegations.last().copied().unwrap_or(0);
    for (at, instruction) in method.instructions() {
        if instruction.is_field_access() && instruction.is_static() {
            field(method, at, instruction, enters && at >= entry)?;
        }
    }
    Ok(())
}

fn field(method: &mut Method, at: usize, instruction: Instruction, entered: bool) -> Result<()> {
    let field = method.named_by(instruction);
    if method.view.is_jdk(field.owner) {
        return Ok(());
    }
    let declarer = method.view.field(field.owner, field.name).map(|(summary, _)| summary);
    let declarer = declarer.as_ref().map(|summary| &*summary.name);
    // An instance method can be reached through a race; then only what a field refers to matters.
    let covered = declarer == Some(method.member.owner)
        && (entered || descriptor::sort(field.descriptor) != b'L');
    if covered || declarer.is_some_and(|declarer| !method.view.initializes(declarer)) {
        return Ok(());
    }
    let (owner, site) =
        (Expression::class(field.owner), method.sync_site(Some(at), Kind::ClassInit)?);
    // A method that is too large for these is a table of constants.
    method.edit(Some(at)).incidental += 1;
    let place = (Some(at), &[Point::After][..], Rank::Acquire);
    if declarer == Some(field.owner) {
        method.call(place, "Inits.used", [owner, index(method, field.owner)?, site])
    } else {
        let index = index(method, &format!("{}.{}", field.owner, field.name))?;
        method.call(place, "Inits.usedField", [owner, Expression::string(field.name), index, site])
    }
}

pub(super) fn index(method: &Method, name: &str) -> Result<Expression> {
    method.planner.index(Table::Inits, method.class.loader, name).map(Expression::int)
}
