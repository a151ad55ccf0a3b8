//! `synchronized` blocks and methods, and `wait`.

use heddle_core::action::Kind;

use super::Method;
use crate::Result;
use crate::advice::{Expression, Op};
use crate::classfile::{Declaration, Instruction, access, descriptor, op};
use crate::plan::{Point, Rank};
use crate::planner::Table;

const BEFORE: &[Point] = &[Point::Before];

/// The JDK from which an object's first identity hash is quick while it is locked.
const QUICK_LOCKED_HASH: u32 = 24;

pub fn select(method: &mut Method) -> Result<()> {
    if !method.takes(Kind::Monitors) {
        return Ok(());
    }
    let has_wait = method.instructions().any(|(_, it)| waits(method, it));
    let kind = if has_wait { Kind::Waits } else { Kind::Monitors };
    let lock = || Expression::new(Op::Operand(0), descriptor::OBJECT);
    // The JVM ignores the flag on a static initializer.
    if method.declaration.is(access::SYNCHRONIZED) && method.member.name != "<clinit>" {
        let lock = if method.is_static() { Expression::class(method.member.owner) } else { lock() };
        let arguments = [lock.clone(), word(method, lock)?, method.sync_site(None, kind)?];
        method.call((None, BEFORE, Rank::Acquire), "Monitors.entered", arguments.clone())?;
        method.call((None, Point::FINALLY, Rank::Release), "Monitors.exiting", arguments)?;
    }
    if method.planner.jdk < QUICK_LOCKED_HASH && method.member.name == "<init>" {
        // A synchronized method has no place before its lock, so its object is hashed when it is made.
        let locks_itself =
            |each: &Declaration| each.is(access::SYNCHRONIZED) && !each.is(access::STATIC);
        if method.file.methods.iter().any(locks_itself) {
            method.call(
                (None, BEFORE, Rank::Open),
                "Monitors.entering",
                [lock(), word(method, lock())?],
            )?;
        }
    }
    for (index, instruction) in method.instructions() {
        let waits = waits(method, instruction);
        if !waits && !matches!(instruction.opcode, op::MONITORENTER | op::MONITOREXIT) {
            continue;
        }
        let at = Some(index);
        let site = method.sync_site(at, kind)?;
        let arguments = [lock(), word(method, lock())?, site.clone()];
        if waits {
            let arguments = [lock(), site];
            method.call((at, BEFORE, Rank::Release), "Monitors.waiting", arguments.clone())?;
            method.call((at, Point::FINALLY, Rank::Acquire), "Monitors.woke", arguments)?;
        } else if instruction.opcode == op::MONITOREXIT {
            method.call((at, BEFORE, Rank::Release), "Monitors.exiting", arguments)?;
        } else {
            if method.planner.jdk < QUICK_LOCKED_HASH {
                method.call(
                    (at, BEFORE, Rank::Open),
                    "Monitors.entering",
                    arguments[..2].to_vec(),
                )?;
            }
            method.call((at, &[Point::After], Rank::Acquire), "Monitors.entered", arguments)?;
        }
    }
    Ok(())
}

pub fn waits(method: &Method, instruction: Instruction) -> bool {
    instruction.is_call() && !instruction.is_static() && {
        let called = method.named_by(instruction);
        // These methods are final, so the owner does not matter.
        called.name == "wait" && matches!(called.descriptor, "()V" | "(J)V" | "(JI)V")
    }
}

/// The offset of the lock's word if it is of the method's own class, as most locks are; else 0.
fn word(method: &Method, lock: Expression) -> Result<Expression> {
    if method.is_static() {
        return Ok(Expression::long(0));
    }
    let own = method.member.owner;
    let index = method.planner.index(Table::Offsets, method.class.loader, own)?;
    method.probe("Monitors.word", [lock, Expression::class(own), Expression::int(index << 1)])
}
