//! Finds *blind* code, for `predict`: nothing that a thread learns in there can come out, so the
//! edges that it acquires are accidents. `checks.rules` has such methods of the JDK and of loggers.
//!
//! Whatever cannot be shown to be blind is taken to be a hand-over that the program means.

use super::Method;
use crate::advice::Expression;
use crate::classfile::{Flow, Instruction, Member, Origin, access, descriptor, op};
use crate::plan::{Point, Rank};
use crate::{Result, facts};

/// Methods of the JDK that only add to what their receiver holds, if their result is not used.
const ADDERS: [&str; 22] = [
    "accumulate",
    "add",
    "addAll",
    "addAndGet",
    "addElement",
    "addLast",
    "append",
    "decrement",
    "decrementAndGet",
    "getAndAdd",
    "getAndDecrement",
    "getAndIncrement",
    "increment",
    "incrementAndGet",
    "merge",
    "notify",
    "notifyAll",
    "print",
    "printf",
    "println",
    "put",
    "write",
];

/// What a task can ask of its thread without relying on that thread's earlier tasks.
const IMPERSONAL: [&str; 7] = [
    "getContextClassLoader",
    "getId",
    "getName",
    "interrupt",
    "isDaemon",
    "isInterrupted",
    "threadId",
];

pub fn select(method: &mut Method) -> Result<()> {
    if method.declaration.is(access::SYNCHRONIZED) && !method.code.instructions.is_empty() {
        let inside = vec![true; method.code.instructions.len()];
        if let Some(condition) = blindness(method, &inside)? {
            section(method, None, Point::Before, condition, &[None])?;
        }
    }
    for (at, instruction) in method.instructions() {
        let member = method.named_by(instruction);
        if instruction.opcode == op::MONITORENTER || method.calls_lock(instruction, "lock") {
            block(method, at, instruction)?;
        } else if instruction.is_field_access() {
            field(method, at, instruction)?;
        } else if instruction.is_call() && is_discarded_update(method, at, member) {
            bracket(method, Some(at), &[Point::After])?;
        } else if instruction.is_call()
            && (member.owner, member.name) == ("java/lang/Thread", "currentThread")
            && is_personal(method, at)
        {
            method.call((Some(at), &[Point::After], Rank::Acquire), "Accidents.usesWorker", [])?;
        }
    }
    Ok(())
}

/// Makes an instruction, or the method, blind.
pub fn bracket(method: &mut Method, at: Option<usize>, exits: &[Point]) -> Result<()> {
    let site = method.plain_site(at)?;
    let enter = [Expression::boolean(true), site.clone()];
    method.call((at, &[Point::Before], Rank::Close), "Accidents.enter", enter)?;
    method.call((at, exits, Rank::Open), "Accidents.leave", [site])
}

fn section(
    method: &mut Method,
    at: Option<usize>,
    point: Point,
    condition: Expression,
    ends: &[Option<usize>],
) -> Result<()> {
    let site = method.plain_site(at)?;
    method.call((at, &[point], Rank::Close), "Accidents.enter", [condition, site.clone()])?;
    for &end in ends {
        let points = if end.is_some() { &[Point::Before] } else { Point::FINALLY };
        method.call((end, points, Rank::Close), "Accidents.leave", [site.clone()])?;
    }
    Ok(())
}

fn block(method: &mut Method, start: usize, instruction: Instruction) -> Result<()> {
    let all = &method.code.instructions;
    let ends =
        |at: usize| all[at].opcode == op::MONITOREXIT || method.calls_lock(all[at], "unlock");
    let mut inside = method.code.reach(method.code.successors(start), true, ends);
    let exits: Vec<_> = (0..all.len()).filter(|&at| inside[at] && ends(at)).map(Some).collect();
    exits.iter().flatten().for_each(|&at| inside[at] = false);
    if (0..all.len()).any(|at| inside[at] && all[at].is_return()) {
        return Ok(());
    }
    match blindness(method, &inside)? {
        // The monitor is held by then, so nobody writes the fields in between.
        Some(condition) if !instruction.is_call() => {
            section(method, Some(start), Point::After, condition, &exits)
        }
        Some(condition) if condition == Expression::boolean(true) => {
            section(method, Some(start), Point::Before, condition, &exits)
        }
        _ => Ok(()),
    }
}

/// Whether a critical section is blind: always, or while no other thread has written the fields whose
/// values come out of it. Two such sections have no data in common.
fn blindness(method: &Method, inside: &[bool]) -> Result<Option<Expression>> {
    let Some(flow) = method.flow() else { return Ok(None) };
    let mut condition = Expression::boolean(true);
    for (at, it) in method.instructions().filter(|&(at, _)| inside[at]) {
        let member = method.named_by(it);
        let declared =
            it.is_field_read().then(|| method.view.field(member.owner, member.name)).flatten();
        let learns = match () {
            () if it.opcode == op::MONITORENTER => return Ok(None),
            () if it.is_field_read() => {
                declared.as_ref().is_none_or(|it| it.1 & access::FINAL == 0)
            }
            () if !it.is_call() || is_pure(member) => it.is_array_load(),
            () if is_adder(method, member) || is_plain_getter(member) => true,
            () => return Ok(None),
        };
        if !learns || !comes_out(method, flow, at, inside) {
            continue;
        }
        let is_followed = declared.is_some_and(|(class, flags)| {
            flags & access::VOLATILE == 0
                && facts::is_guarded(method.view, &class.name, member.name)
        });
        if !is_followed || descriptor::sort(member.descriptor) == b'L' {
            return Ok(None);
        }
        condition =
            condition.combine(op::IAND, method.probe("Accidents.isOwn", [field_hash(member)])?);
    }
    Ok(Some(condition))
}

/// False if the value only goes back to where it came from, or into what is added to.
fn comes_out(method: &Method, flow: &Flow, source: usize, inside: &[bool]) -> bool {
    let all = &method.code.instructions;
    flow.dependents(source).into_iter().any(|at| match all[at] {
        it if !inside[at] || it.is_test() || it.is_return() || it.opcode == op::ATHROW => true,
        it if it.is_field_access() && !it.is_field_read() => {
            !all[source].is_field_read() || it.argument != all[source].argument
        }
        it => {
            it.is_array_store()
                && !all[source].is_array_load()
                && flow.source(at, 0).is_none_or(|it| it.0 != source)
        }
    })
}

fn is_pure(called: Member) -> bool {
    let class = called.owner.strip_prefix("java/lang/").unwrap_or_default();
    matches!(class, "Math" | "String" | "StringBuilder" | "Integer" | "Long" | "Double" | "Boolean")
        || matches!((class, called.name), ("System", "nanoTime" | "currentTimeMillis"))
        || class == "Thread"
            && (called.name == "currentThread" || IMPERSONAL.contains(&called.name))
}

/// A queue that blocks is there to hold its producers back.
fn is_adder(method: &Method, called: Member) -> bool {
    ADDERS.contains(&called.name)
        && method.view.is_jdk(called.owner)
        && !called.owner.contains("Blocking")
}

fn is_plain_getter(called: Member) -> bool {
    called.owner.starts_with("java/util/")
        && !called.owner.contains("/concurrent/")
        && !called.owner.contains("/function/")
        && matches!(called.name, "get" | "getOrDefault" | "size")
}

/// An update of an atomic, or of a collection that may be a synchronized or a concurrent one.
fn is_discarded_update(method: &Method, at: usize, called: Member) -> bool {
    let may_be_shared = || {
        called.owner.starts_with("java/util/concurrent/")
            || matches!(called.owner, "java/util/Vector" | "java/util/Hashtable")
            || called.owner.starts_with("java/util/")
                && method.view.get(called.owner).is_some_and(|it| it.is_interface)
    };
    is_adder(method, called)
        && may_be_shared()
        && method.flow().is_some_and(|flow| flow.is_unused(at))
}

fn field(method: &mut Method, at: usize, instruction: Instruction) -> Result<()> {
    let member = method.named_by(instruction);
    let Some((class, flags)) = method.view.field(member.owner, member.name) else { return Ok(()) };
    if instruction.is_field_read() {
        // As in `count++`.
        let inside = || vec![true; method.code.instructions.len()];
        let counts = |flow: &Flow| {
            let dependents = flow.dependents(at);
            let users = dependents.iter().map(|&at| method.code.instructions[at]);
            users.clone().all(|it| !it.is_call())
                && users.clone().any(Instruction::is_field_access)
                && !comes_out(method, flow, at, &inside())
        };
        if flags & access::VOLATILE != 0
            && descriptor::sort(member.descriptor) != b'L'
            && method.flow().is_some_and(counts)
        {
            bracket(method, Some(at), &[Point::After])?;
        }
    } else if flags & (access::FINAL | access::VOLATILE) == 0
        && descriptor::sort(member.descriptor) != b'L'
        && !method.member.name.starts_with('<')
        && facts::is_guarded(method.view, &class.name, member.name)
    {
        method.call(
            (Some(at), &[Point::Before], Rank::Event),
            "Accidents.wrote",
            [field_hash(member)],
        )?;
    }
    Ok(())
}

fn field_hash(field: Member) -> Expression {
    Expression::int(i32::from(facts::hash(field.name) as u16))
}

/// Whether the current thread is used for more than its name and the like.
fn is_personal(method: &Method, at: usize) -> bool {
    let Some(flow) = method.flow() else { return true };
    flow.users(Origin::Instruction(at)).iter().any(|&(user, slot)| {
        let user = method.code.instructions[user];
        slot != 0 || !user.is_call() || !IMPERSONAL.contains(&method.named_by(user).name)
    })
}
