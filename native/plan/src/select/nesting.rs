//! The monitors and the uses of classes that `deadlock` watches. `checks.rules` has the `Lock`s.

use heddle_core::action::Kind;
use rustc_hash::FxHashSet;

use super::{Method, Role, inits, monitors};
use crate::Result;
use crate::advice::{Expression, Op};
use crate::classfile::{Instruction, access, descriptor, op};
use crate::plan::{Point, Rank};

pub fn select(method: &mut Method) -> Result<()> {
    let operand = || Expression::new(Op::Operand(0), descriptor::OBJECT);
    let is_initializer = method.member.name == "<clinit>";
    let is_synchronized = !is_initializer && method.declaration.is(access::SYNCHRONIZED);
    let locks = is_synchronized || method.instructions().any(|(_, it)| takes_lock(method, it));
    // It is the class's edge that tells when the wait is over.
    if is_initializer || locks && method.role == Role::Program && method.takes(Kind::ClassInit) {
        uses_of_classes(method)?;
    }
    if is_synchronized {
        let lock =
            if method.is_static() { Expression::class(method.member.owner) } else { operand() };
        let entered = [lock.clone(), method.plain_site(None)?];
        method.call((None, &[Point::Before], Rank::Event), "Nestings.entered", entered)?;
        method.call(
            (None, Point::FINALLY, Rank::Release),
            "Nestings.left",
            [lock.clone(), lock],
        )?;
    }
    for (at, instruction) in method.instructions() {
        let (before, after) = (
            (Some(at), &[Point::Before][..], Rank::Event),
            (Some(at), &[Point::After][..], Rank::Event),
        );
        if instruction.opcode == op::MONITORENTER {
            method.call(after, "Nestings.entered", [operand(), method.plain_site(Some(at))?])?;
        } else if instruction.opcode == op::MONITOREXIT {
            method.call(before, "Nestings.left", [operand(), operand()])?;
        } else if monitors::waits(method, instruction) {
            method.call(
                before,
                "Nestings.waits",
                [operand(), operand(), method.plain_site(Some(at))?],
            )?;
        }
    }
    Ok(())
}

fn takes_lock(method: &Method, instruction: Instruction) -> bool {
    instruction.opcode == op::MONITORENTER
        || instruction.is_call() && method.named_by(instruction).name.starts_with("lock")
}

/// A thread that waits for another's initializer is in the JVM, so it has to say so beforehand.
fn uses_of_classes(method: &mut Method) -> Result<()> {
    let mut needed = FxHashSet::from_iter([method.member.owner]);
    for (at, instruction) in method.instructions() {
        let class = match instruction.opcode {
            op::NEW if at == 0 || takes_advice_after(method.code.instructions[at - 1]) => {
                method.file.pool.class(instruction.argument)
            }
            _ if instruction.is_static() => method.named_by(instruction).owner,
            _ => continue,
        };
        if method.view.get(class).is_some()
            && method.view.initializes(class)
            && needed.insert(class)
        {
            let index = inits::index(method, class)?;
            let arguments = [Expression::class(class), index, method.plain_site(Some(at))?];
            method.call_if_room((at, Point::Before), "Nestings.needs", arguments)?;
        }
    }
    Ok(())
}

/// The advice for a `new` goes after the instruction before. Beside a monitor's, it would be under
/// the wrong handler, and the JIT compilers would refuse the method.
fn takes_advice_after(instruction: Instruction) -> bool {
    !instruction.never_falls_through()
        && !matches!(instruction.opcode, op::MONITORENTER | op::MONITOREXIT)
}
