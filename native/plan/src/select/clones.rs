//! The calls that can reach `Object.clone`, which copies the added fields.

use super::Method;
use crate::Result;
use crate::advice::{Expression, Op};
use crate::classfile::{descriptor, is_clone, op};
use crate::plan::{Point, Rank};

const OBJECT: &str = "java/lang/Object";

/// False if the class file has no constant `clone`.
pub fn may_call(bytes: &[u8]) -> bool {
    memchr::memmem::find(bytes, b"\x01\x00\x05clone").is_some()
}

pub fn select(method: &mut Method) -> Result<()> {
    if method.planner.rules.is_fixed(method.member.owner) {
        return Ok(());
    }
    for (at, instruction) in method.instructions() {
        // A call through an interface cannot end in a protected method.
        if !matches!(instruction.opcode, op::INVOKESPECIAL | op::INVOKEVIRTUAL) {
            continue;
        }
        let called = method.named_by(instruction);
        if !is_clone(called.name, called.descriptor) || called.owner.starts_with('[') {
            continue;
        }
        // A call of `super` starts at the direct superclass, whichever one it names.
        let is_super = instruction.opcode == op::INVOKESPECIAL;
        let parent =
            method.file.parent().filter(|_| is_super && called.owner != method.member.owner);
        let start = parent.unwrap_or(called.owner);
        let copy = Expression::new(Op::Result, descriptor::OBJECT);
        let place = (Some(at), &[Point::After][..], Rank::Close);
        let first = method.view.superclasses(start).find(|class| class.declares_clone);
        match first.map(|class| &*class.name == OBJECT) {
            Some(false) => {}
            Some(true) if is_super => method.call(place, "Clones.made", [copy])?,
            None if is_super => {
                method.call(place, "Clones.madeBy", [copy, Expression::class(start)])?
            }
            Some(true) | None => {
                let original = Expression::new(Op::Operand(0), descriptor::OBJECT);
                method.call(place, "Clones.madeOf", [copy, original])?
            }
        }
    }
    Ok(())
}
