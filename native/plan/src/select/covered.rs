//! Finds the uses of an object that an earlier use in the same method covers.
//!
//! With no release in between, the second use would find the first one's stamp and do nothing. But
//! even a probe that does nothing has a call in it, across which the JIT compiler moves no load. The
//! analysis is that of available expressions, as in BigFoot (Rhodes, Flanagan and Freund, PLDI 2017).

use rustc_hash::FxHashSet;

use crate::classfile::{Code, Instruction, Member, Pool, descriptor, op};

/// No method of these releases, unless it is given an object.
const INERT: [&str; 11] = [
    "java/lang/Boolean",
    "java/lang/Byte",
    "java/lang/Character",
    "java/lang/Double",
    "java/lang/Float",
    "java/lang/Integer",
    "java/lang/Long",
    "java/lang/Math",
    "java/lang/Short",
    "java/lang/StrictMath",
    "java/lang/String",
];

/// A use of a call's receiver, or an access to a field. It is covered by one with the same `watch`.
#[derive(Clone, Copy)]
pub struct Use {
    pub at: usize,
    pub watch: usize,
}

/// Where a receiver came from. Fields are named by their index in the constant pool.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// It stands for the object of a static field.
    Class,
    Local(u16),
    Static(u16),
    Field {
        of: u16,
        field: u16,
    },
}

/// One bit for each origin under each watch: it has been used since the last release.
type Facts = u64;

/// The positions and watches of the covered uses. `is_plain` is false for a field that may be volatile.
pub fn uses(
    code: &Code,
    pool: &Pool,
    uses: &[Use],
    is_plain: impl Fn(Member) -> bool,
) -> FxHashSet<(usize, usize)> {
    let all = &code.instructions;
    if uses.len() < 2 || all.iter().any(|it| it.jumps_unusually()) {
        return FxHashSet::default();
    }
    let receivers = receivers(code, pool, &is_plain);
    let (mut facts, mut fact_at, mut numbered) = (Vec::new(), vec![0; all.len()], Vec::new());
    for &Use { at, watch } in uses {
        let Some(fact) = receivers[at].map(|origin| (origin, watch)) else { continue };
        let known = facts.iter().position(|known| *known == fact);
        let bit = known.unwrap_or(facts.len());
        if bit < Facts::BITS as usize {
            facts.extend(known.is_none().then_some(fact));
            fact_at[at] |= 1 << bit;
            numbered.push((at, watch, bit));
        }
    }
    let unless = |changes: &dyn Fn(Origin) -> bool| -> Facts {
        (0..).zip(&facts).fold(0, |kept, (bit, fact)| kept | Facts::from(!changes(fact.0)) << bit)
    };
    let after = |at: usize, before: Facts| match all[at] {
        Instruction { opcode: op::ASTORE, argument: slot, .. } => {
            before
                & unless(
                    &|it| matches!(it, Origin::Local(of) | Origin::Field { of, .. } if of == slot),
                )
        }
        it if it.is_field_read() => before | fact_at[at],
        it if it.is_field_access() && is_plain(pool.member(it.argument)) => {
            let name = pool.member(it.argument).name;
            let is_named = |field| pool.member(field).name == name;
            (before | fact_at[at])
                & unless(
                    &|it| matches!(it, Origin::Static(field) | Origin::Field { field, .. } if is_named(field)),
                )
        }
        // If the receiver is of another class the call may release, but then it has no use either.
        it if fact_at[at] != 0 && is_passive(pool.member(it.argument)) => fact_at[at],
        it if may_release(pool, it) => 0,
        _ => before,
    };
    let mut before: Vec<Option<Facts>> = vec![None; all.len()];
    let mut pending = vec![(0, 0)];
    while let Some((at, arriving)) = pending.pop() {
        let Some(known) = before.get_mut(at) else { continue };
        let met = known.unwrap_or(Facts::MAX) & arriving;
        if known.replace(met) != Some(met) {
            let leaving = after(at, met);
            // A handler can be reached from before the instruction as well as from after it.
            pending.extend(code.branches(at).map(|target| (target, leaving & met)));
            pending.extend((!all[at].never_falls_through()).then_some((at + 1, leaving)));
        }
    }
    numbered.retain(|&(at, _, bit)| before[at].is_some_and(|facts| facts >> bit & 1 != 0));
    numbered.into_iter().map(|(at, watch, _)| (at, watch)).collect()
}

/// Whether a use runs none of the program's code.
fn is_passive(called: Member) -> bool {
    takes_no_object(called) && !matches!(called.name, "toString" | "clone")
}

fn takes_no_object(called: Member) -> bool {
    descriptor::parameters(called.descriptor).all(|ty| descriptor::sort(ty) != b'L')
}

fn may_release(pool: &Pool, instruction: Instruction) -> bool {
    match instruction.opcode {
        op::PUTFIELD | op::PUTSTATIC | op::MONITOREXIT | op::INVOKEDYNAMIC => true,
        _ if instruction.is_call() => {
            let called = pool.member(instruction.argument);
            !(INERT.contains(&called.owner) && takes_no_object(called) && called.name != "random")
        }
        _ => false,
    }
}

/// For each call or field access, where its receiver came from, if one block of code shows that.
fn receivers(code: &Code, pool: &Pool, is_plain: &impl Fn(Member) -> bool) -> Vec<Option<Origin>> {
    let all = &code.instructions;
    let targets: FxHashSet<usize> = (0..all.len()).flat_map(|at| code.branches(at)).collect();
    let (mut found, mut stack) = (vec![None; all.len()], Vec::<Option<Origin>>::new());
    for (at, &instruction) in all.iter().enumerate() {
        if targets.contains(&at) {
            stack.clear();
        }
        let (Instruction { opcode, argument, .. }, member) =
            (instruction, || pool.member(instruction.argument));
        let (pops, pushes) = match opcode {
            op::CHECKCAST => continue,
            op::DUP => {
                stack.push(stack.last().copied().flatten());
                continue;
            }
            op::PUTSTATIC | op::PUTFIELD => {
                (usize::from(opcode == op::PUTFIELD) + descriptor::size(member().descriptor), 0)
            }
            op::GETSTATIC | op::GETFIELD => {
                (usize::from(opcode == op::GETFIELD), descriptor::size(member().descriptor))
            }
            _ if instruction.is_call() => {
                let signature = member().descriptor;
                let arguments: usize =
                    descriptor::parameters(signature).map(descriptor::size).sum();
                let result = descriptor::returned(signature).map_or(0, descriptor::size);
                (arguments + usize::from(!instruction.is_static()), result)
            }
            op::ASTORE => (stack.len(), 0),
            _ => op::effect(opcode).unwrap_or((stack.len(), 0)),
        };
        let lowest = stack.len().checked_sub(pops).and_then(|index| *stack.get(index)?);
        stack.truncate(stack.len().saturating_sub(pops));
        stack.extend(std::iter::repeat_n(None, pushes));
        let pushed = match (opcode, lowest) {
            (op::ALOAD, _) => Some(Origin::Local(argument)),
            (op::GETSTATIC, _) if is_plain(member()) => Some(Origin::Static(argument)),
            (op::GETFIELD, Some(Origin::Local(of))) if is_plain(member()) => {
                Some(Origin::Field { of, field: argument })
            }
            _ => None,
        };
        found[at] = if instruction.is_field_access() && instruction.is_static() {
            Some(Origin::Class)
        } else {
            lowest
        };
        if let (Some(top), Some(_)) = (stack.last_mut(), pushed) {
            *top = pushed;
        } else if instruction.is_call() || instruction.is_field_access() {
            // The call may have stored something else into a field that was read for a later one.
            if may_release(pool, instruction) {
                stack
                    .iter_mut()
                    .for_each(|it| *it = it.filter(|it| matches!(it, Origin::Local(_))));
            }
        }
    }
    found
}
