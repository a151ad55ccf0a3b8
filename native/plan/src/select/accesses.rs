//! Volatile accesses: field instructions, and the calls of `Unsafe` in which every other route ends.

use heddle_core::action::Kind;

use super::Method;
use super::join::Join;
use crate::advice::{Expression, Op};
use crate::classfile::{Instruction, Member, access, descriptor, op};
use crate::java::accesses::{
    ACQUIRES, COMPARE_AND_EXCHANGE, COMPARE_AND_SET, FIELDS_KIND, GET_AND_ADD, GET_AND_AND,
    GET_AND_OR, GET_AND_SET, GET_AND_XOR, OPERATION, RELEASES, STORE,
};
use crate::java::offsets::UNSURE;
use crate::plan::{Point, Rank};
use crate::planner::Table;
use crate::{Planner, Result};

const _: () = assert!(FIELDS_KIND == Kind::Fields as i32);

const UNSAFE: &str = "jdk/internal/misc/Unsafe";

/// Has the methods of `Unsafe` with a scope before their arguments.
const SCOPED: &str = "jdk/internal/misc/ScopedMemoryAccess";

const UPDATES: [(&str, i32); 8] = [
    ("compareAndSet", COMPARE_AND_SET),
    ("weakCompareAndSet", COMPARE_AND_SET),
    ("compareAndExchange", COMPARE_AND_EXCHANGE),
    ("getAndSet", GET_AND_SET),
    ("getAndAdd", GET_AND_ADD),
    ("getAndBitwiseOr", GET_AND_OR),
    ("getAndBitwiseAnd", GET_AND_AND),
    ("getAndBitwiseXor", GET_AND_XOR),
];

#[derive(Clone, Copy)]
enum Access {
    Read,
    /// An operation of `Accesses.java`, with its modes.
    Write(i32),
}

/// Whether the `fields` kind looks at this class's code.
pub fn takes_plain_fields(planner: &Planner, class: &str, in_jdk: bool) -> bool {
    planner.kinds.contains(Kind::Fields)
        && (!planner.fields.is_empty() || planner.scope.contains(class, in_jdk))
}

pub fn select(method: &mut Method, plain_fields: bool) -> Result<()> {
    let volatile = method.takes(Kind::Volatile);
    let plain_fields = plain_fields && method.takes(Kind::Fields);
    let fenced = if volatile { super::fences::select(method)? } else { Vec::new() };
    for (at, instruction) in method.instructions() {
        if instruction.is_field_access() && !method.writes_unborn(at, instruction) {
            let member = method.named_by(instruction);
            let declared = method.view.field(member.owner, member.name);
            let (kind, flags) = match &declared {
                None if volatile => (Kind::Volatile, UNSURE),
                Some((_, flags)) if flags & access::FINAL != 0 => continue,
                Some((_, flags)) if flags & access::VOLATILE != 0 && !volatile => continue,
                Some((_, flags)) if flags & access::VOLATILE != 0 || fenced.contains(&at) => {
                    (Kind::Volatile, 0)
                }
                Some(_) if plain_fields && is_named(method, member) => (Kind::Fields, 0),
                _ => continue,
            };
            let planner = method.planner;
            let is_machinery = |class| planner.is_quiet(class) || planner.is_modelled(class);
            if !declared.as_ref().is_some_and(|(class, _)| is_machinery(&class.name)) {
                field(method, at, instruction, kind, flags)?;
            }
        } else if volatile && instruction.opcode == op::INVOKEVIRTUAL {
            let called = method.named_by(instruction);
            if let (UNSAFE | SCOPED, Some(access)) = (called.owner, classify(called)) {
                memory(method, at, called, access)?;
            }
        }
    }
    Ok(())
}

fn is_named(method: &Method, field: Member) -> bool {
    let patterns = &method.planner.fields;
    patterns.is_empty() || patterns.iter().any(|p| super::matching::field(method.view, p, field))
}

fn field(
    method: &mut Method,
    at: usize,
    instruction: Instruction,
    kind: Kind,
    flags: i32,
) -> Result<()> {
    let member = method.named_by(instruction);
    let join = Join::instruction(instruction, member);
    let Some(value) = join.value else { return Ok(()) };
    let key = format!("{}.{}", member.owner, member.name);
    let index = method.planner.index(Table::Offsets, method.class.loader, &key)?;
    let index = Expression::int(index << 1 | flags);
    let owner = Expression::class(member.owner);
    let target = join.target.unwrap_or_else(|| owner.clone());
    let named = [target.clone(), owner, Expression::string(member.name), index.clone()];
    let named = named.into_iter();
    let (at, ty) = (Some(at), Expression::int(value.sort().into()));
    let site = method.sync_site(at, kind)?;
    if instruction.is_field_read() {
        let confirm = if value.is_reference() {
            method.probe("Fields.readReference", named.chain([value, site]))?
        } else {
            method.probe("Fields.read", named.chain([ty, value.bits(), site]))?
        };
        method.edit(at).confirm = confirm.code;
        return Ok(());
    }
    if instruction.is_static() {
        // The class must be initialized before the window opens, not inside it.
        let touch = Expression::new(Op::Member(op::GETSTATIC, member.into()), member.descriptor);
        method.edit(at).add(&[Point::Before], Rank::Open, touch.discard());
    }
    let peeked = peek(method, at, value.sort(), "Fields.peek", named.clone())?;
    let token =
        method.probe("Fields.begin", named.chain([ty.clone(), peeked.clone(), site.clone()]))?;
    let token = method.keep(at, Rank::Open, token);
    let place = (at, &[Point::After][..], Rank::Close);
    if value.is_reference() {
        method.call(place, "Fields.endReference", [token, target, index, peeked, value, site])
    } else {
        method.call(place, "Fields.end", [token, target, index, ty, value.bits(), site])
    }
}

/// Keeps what a reference variable holds before a write.
fn peek(
    method: &mut Method,
    at: Option<usize>,
    sort: u8,
    probe: &str,
    variable: impl Iterator<Item = Expression>,
) -> Result<Expression> {
    if sort != b'L' {
        return Ok(Expression::null());
    }
    let value = method.probe(probe, variable)?;
    Ok(method.keep(at, Rank::Open, value))
}

/// `None` for plain and opaque accesses, and for anything else that the class can do.
fn classify(called: Member) -> Option<Access> {
    let name = called.name;
    let modes = match name {
        _ if name.ends_with("Plain") => return None,
        _ if name.ends_with("Acquire") => ACQUIRES,
        _ if name.ends_with("Release") => RELEASES,
        _ => ACQUIRES | RELEASES,
    };
    if let Some((_, operation)) = UPDATES.iter().find(|(prefix, _)| name.starts_with(prefix)) {
        return Some(Access::Write(operation | modes));
    }
    let ordered = name.ends_with("Volatile") || modes != ACQUIRES | RELEASES;
    match name.get(..3) {
        Some("get") if ordered => Some(Access::Read),
        Some("put") if ordered => Some(Access::Write(STORE | RELEASES)),
        _ => None,
    }
}

fn memory(method: &mut Method, at: usize, called: Member, access: Access) -> Result<()> {
    let Join { arguments, result, .. } = Join::method(called, false);
    let [base, offset, values @ ..] =
        &arguments[usize::from(called.owner == SCOPED).min(arguments.len())..]
    else {
        return Ok(());
    };
    let Some(sort) = values.first().or(result.as_ref()).map(Expression::sort) else {
        return Ok(());
    };
    let (at, ty) = (Some(at), Expression::int(sort.into()));
    let site = method.sync_site(at, Kind::Volatile)?;
    let mut base = method.probe("Accesses.base", [base.clone()])?;
    if called.owner == SCOPED {
        let unscoped = method.probe("Guards.isNull", [arguments[0].clone()])?;
        let scoped = method.probe("Guards.when", [unscoped.clone().not(), base.clone()])?;
        blindly(method, at, access, [scoped, offset.clone(), site.clone()])?;
        base = method.probe("Guards.when", [unscoped, base])?;
    }
    let variable = [base, offset.clone()].into_iter();
    let located = variable.clone().chain([method.probe("Accesses.locate", variable.clone())?]);
    let absent = || if sort == b'L' { Expression::null() } else { Expression::long(0) };
    let operand =
        |value: Option<&Expression>| value.map_or_else(absent, |value| value.clone().bits());
    let Access::Write(code) = access else {
        let value = operand(result.as_ref());
        let confirm = if sort == b'L' {
            method.probe("Accesses.readReference", located.chain([value, site]))?
        } else {
            method.probe("Accesses.read", located.chain([ty, value, site]))?
        };
        method.edit(at).confirm = confirm.code;
        return Ok(());
    };
    let peeked = peek(method, at, sort, "Accesses.peek", variable.clone())?;
    let operation = Expression::int(code);
    let opening = [ty.clone(), peeked.clone(), operation.clone(), site.clone()];
    let token = method.probe("Accesses.begin", located.clone().chain(opening))?;
    let window = [method.keep(at, Rank::Open, token)].into_iter().chain(located);
    let rest = [operand(values.first()), operand(values.get(1)), site];
    let compares = matches!(code & OPERATION, COMPARE_AND_SET | COMPARE_AND_EXCHANGE);
    let end = if sort == b'L' {
        let outcome = match result {
            Some(succeeded) if descriptor::sort(&succeeded.ty) == b'Z' => [succeeded, absent()],
            result => [Expression::boolean(true), operand(result.as_ref())],
        };
        let arguments = window.chain([peeked, operation]).chain(outcome).chain(rest);
        method.probe("Accesses.endReference", arguments)?
    } else {
        let outcome = [ty, operation, operand(result.as_ref())];
        method.probe("Accesses.end", window.chain(outcome).chain(rest))?
    };
    if compares {
        method.edit(at).confirm = end.code;
    } else {
        method.edit(at).add(&[Point::After], Rank::Close, end.discard());
    }
    Ok(())
}

/// Another thread may unmap memory that has a scope, so its probes cannot go by values.
fn blindly(
    method: &mut Method,
    at: Option<usize>,
    access: Access,
    arguments: [Expression; 3],
) -> Result<()> {
    let modes = if let Access::Write(operation) = access { operation } else { ACQUIRES };
    if modes & RELEASES != 0 {
        let place = (at, &[Point::Before][..], Rank::Open);
        method.call(place, "Accesses.releaseBlindly", arguments.clone())?;
    }
    if modes & ACQUIRES != 0 {
        method.call((at, &[Point::After], Rank::Close), "Accesses.acquireBlindly", arguments)?;
    }
    Ok(())
}
