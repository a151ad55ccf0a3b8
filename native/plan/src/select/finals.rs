//! The ends of constructors that have set final fields (JLS 17.5), and the births of the objects
//! that those may freeze. `Freezes.java` has the method.

use std::cell::OnceCell;

use heddle_core::action::Kind;

use super::Method;
use super::join::Join;
use crate::Result;
use crate::advice::{Expression, Op};
use crate::classfile::{Instruction, Member, access, descriptor, op};
use crate::plan::{Point, Rank};
use crate::planner::Table;

const OBJECT: &str = "java/lang/Object";

/// What a type says of the objects that can be reached from a value of it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    /// The value itself is likely to be watched.
    Watched,
    Anything,
    Nothing,
}

pub fn select(method: &mut Method) -> Result<()> {
    if !method.takes(Kind::Finals) {
        return Ok(());
    }
    let confined = OnceCell::new();
    let mut frozen = Vec::new();
    for (at, instruction) in method.instructions() {
        if !matches!(instruction.opcode, op::PUTFIELD | op::INVOKESPECIAL | op::INVOKESTATIC) {
            continue;
        }
        let member = method.named_by(instruction);
        if instruction.opcode == op::PUTFIELD {
            if sets_final(method, member) && !frozen.contains(&member.name) {
                frozen.push(member.name);
                let this = Expression::new(Op::Operand(0), descriptor::OBJECT);
                let value = this.then(Op::Member(op::GETFIELD, member.into()), member.descriptor);
                freeze(method, None, value, member.name, holds(method, member.descriptor))?;
            }
        } else if member.name == "<init>" {
            if method.planner.relations.is_watched(member.owner)
                && !method.delegations.contains(&at)
                && !confined.get_or_init(|| method.confined_calls()).contains(&at)
            {
                birth(method, at, instruction)?;
            }
        } else if makes_holder(member)
            && let Some(value) = Join::instruction(instruction, member).result
        {
            freeze(method, Some(at), value, &at.to_string(), Holds::Anything)?;
        }
    }
    Ok(())
}

fn sets_final(method: &Method, field: Member) -> bool {
    let is_final = |flags| flags & access::FINAL != 0;
    method.member.name == "<init>"
        && field.owner == method.member.owner
        // An outer instance is older than its inner ones.
        && !field.name.starts_with("this$")
        && field.name != "$outer"
        && method.view.field(field.owner, field.name).is_some_and(|(_, flags)| is_final(flags))
        && method.sole_delegation().is_some()
}

fn holds(method: &Method, ty: &str) -> Holds {
    if ty.starts_with('[') && method.races {
        return Holds::Watched;
    }
    let Some(class) = descriptor::class(ty.trim_start_matches('[')) else { return Holds::Nothing };
    let mut watched = method.planner.relations.watched();
    let (view, bound) = (method.view, &method.planner.bound);
    let is_container = |each: &str| matches!(each, "java/util/Collection" | "java/util/Map");
    let in_jdk = (view.is_jdk(class) && class != OBJECT).then(|| view.get(class)).flatten();
    let holds = match in_jdk {
        // Its fields may be.
        None if method.races => Holds::Watched,
        None => Holds::Anything,
        Some(_) if class.starts_with("java/util/concurrent/") => Holds::Nothing,
        Some(_) if view.any_supertype(class, is_container) => Holds::Watched,
        Some(it) if it.is_interface || class == "java/util/Optional" => Holds::Anything,
        Some(it) if bound.may_bind(&it, view) => Holds::Watched,
        Some(_) => match watched.any(|each| view.any_superclass(each, |it| it == class)) {
            true => Holds::Watched,
            false => Holds::Nothing,
        },
    };
    if holds == Holds::Watched && ty.starts_with('[') { Holds::Anything } else { holds }
}

/// The JDK's constructors get no probes, so its factories of immutable holders stand for them.
fn makes_holder(called: Member) -> bool {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|it| called.name.starts_with(it));
    match called.owner {
        _ if called.descriptor.starts_with("()") => false,
        "java/util/Collections" => starts(&["unmodifiable", "synchronized", "singleton"]),
        "java/util/List" | "java/util/Set" | "java/util/Map" | "java/util/Optional" => {
            starts(&["of", "copyOf", "entry"])
        }
        _ => false,
    }
}

fn freeze(
    method: &mut Method,
    at: Option<usize>,
    value: Expression,
    key: &str,
    holds: Holds,
) -> Result<()> {
    let probe = match holds {
        Holds::Nothing => return Ok(()),
        Holds::Watched => "Finals.holdsWatched",
        Holds::Anything => "Finals.holds",
    };
    let Member { owner, name, descriptor } = method.member;
    let key = format!("{owner}.{name}{descriptor}={key}");
    let index = method.planner.index(Table::Offsets, method.class.loader, &key)?;
    let arguments = [value, Expression::int(index << 1), method.sync_site(at, Kind::Finals)?];
    method.edit(at).incidental += 1;
    method.call((at, &[Point::After], Rank::Release), probe, arguments)
}

fn birth(method: &mut Method, at: usize, instruction: Instruction) -> Result<()> {
    let called = method.named_by(instruction);
    let Some(object) = Join::instruction(instruction, called).target else { return Ok(()) };
    // The class is exact, so all its births can share an entry.
    let index = method.planner.index(Table::Receivers, method.class.loader, called.owner)?;
    let site = Expression::int(method.site(Some(at))?.0 as i32);
    method.edit(Some(at)).incidental += 1;
    let arguments = [object, Expression::int(index), site];
    method.call((Some(at), &[Point::After], Rank::Acquire), "Uses.made", arguments)
}
