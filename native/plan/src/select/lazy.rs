//! Finds the writes of a primitive that every thread computes to the same value, as a cached hash is.
//!
//! The method takes no argument and returns a primitive. It compares the field with a constant before
//! it stores what it has computed, changes nothing else, and asks for no time, chance or counter.

use super::Method;
use crate::classfile::{Flow, Origin, descriptor, op};

const VARYING: [&str; 6] =
    ["Random", "/atomic/", "java/lang/Thread", "java/time/", "java/util/UUID", "java/util/Date"];

pub fn writes(method: &Method) -> Vec<usize> {
    let is_primitive = |ty| descriptor::sort(ty) != b'L';
    let signature = method.member.descriptor;
    let is_getter =
        signature.starts_with("()") && descriptor::returned(signature).is_some_and(is_primitive);
    let Some(flow) = is_getter.then(|| method.flow()).flatten() else { return Vec::new() };

    let (mut writes, mut computes) = (Vec::new(), false);
    for (at, instruction) in method.instructions() {
        let member = method.named_by(instruction);
        let varies = VARYING.iter().any(|it| member.owner.contains(it))
            || matches!(member.name, "nanoTime" | "currentTimeMillis" | "random");
        if instruction.is_call() && varies {
            return Vec::new();
        } else if instruction.is_field_access() && !instruction.is_field_read() {
            let reads = method
                .instructions()
                .filter(|(_, it)| it.is_field_read() && it.argument == instruction.argument);
            let reads: Vec<_> = reads.map(|(at, _)| at).collect();
            let slot = usize::from(!instruction.is_static());
            // Through the local of `h = hash; if (h == 0) h = 31 * h + ...` it may depend on its zero.
            let counts = flow.source(at, slot).is_some_and(|(source, _)| {
                reads.iter().any(|&read| {
                    flow.users(Origin::Instruction(read)).iter().any(|it| it.0 == source)
                })
            });
            let builds_on_it = reads.iter().any(|&read| flow.dependents(read).contains(&at));
            let code = method.code;
            let stores_again = |&earlier: &usize| {
                code.instructions[earlier].argument == instruction.argument
                    && code.reach([earlier], false, |_| false)[at]
            };
            if !is_primitive(member.descriptor)
                || counts
                || writes.iter().any(stores_again)
                || !reads.iter().any(|&read| guards(method, flow, read, at, builds_on_it))
            {
                return Vec::new();
            }
            computes |= !flow.source(at, slot).is_some_and(|(_, it)| it.is_constant());
            writes.push(at);
        }
    }
    if computes { writes } else { Vec::new() }
}

/// Whether the value that was read is compared with a constant, and one outcome avoids the write.
///
/// A write that builds on the old value is the same for all only if that equals the constant.
fn guards(method: &Method, flow: &Flow, read: usize, write: usize, builds_on_it: bool) -> bool {
    let (code, all) = (method.code, &method.code.instructions);
    flow.users(Origin::Instruction(read)).iter().any(|&(user, slot)| {
        let is_wide = matches!(all[user].opcode, 148..=152);
        let test = if is_wide { user + 1 } else { user };
        let others = (0..4).filter(|&other| flow.operand(user, other) != flow.operand(user, slot));
        let mut others = others.filter(|&other| !flow.operand(user, other).is_empty());
        all.get(test).is_some_and(|it| it.is_test() && it.opcode != op::TABLESWITCH)
            && others.all(|other| flow.source(user, other).is_some_and(|(_, it)| it.is_constant()))
            && code.successors(test).any(|next| {
                let is_unequal = match all[test].opcode {
                    op::IFEQ | op::IF_ICMPEQ => next == test + 1,
                    op::IFNE | op::IF_ICMPNE => next != test + 1,
                    _ => false,
                };
                (is_unequal || !builds_on_it) && !code.reach([next], false, |_| false)[write]
            })
    })
}
