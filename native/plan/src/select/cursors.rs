//! Finds the iterators that live and die in one local variable, as those of `for` loops do.
//!
//! No other thread can reach such an iterator, and it is dead once its variable is given the next
//! one or its method ends. So its events need no shadow: they bind a `StandIn`, which lives in a
//! local of its own. Whether the collection really made a new iterator is known only at run time.

use heddle_spec::Operand;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Method;
use crate::Result;
use crate::advice::{Expression, Op, Slot};
use crate::classfile::{Code, Instruction, Pool, descriptor, op};
use crate::plan::{Point, Rank};

/// The JIT compilers refuse a method of 8,000 bytes, so one that is near it should not grow.
const LONGEST: u16 = 4000;

/// The methods of an iterator that hand it to nobody.
const STEPS: [&str; 7] =
    ["hasNext", "next", "remove", "hasPrevious", "previous", "nextIndex", "previousIndex"];

/// The stand-ins of one method. Each is set up when the first event binds it.
#[derive(Default)]
pub struct StandIns {
    cursors: Option<FxHashMap<usize, Cursor>>,
    by_variable: FxHashMap<u16, Slot>,
    renewed_at: FxHashSet<usize>,
}

#[derive(Clone, Copy)]
struct Cursor {
    /// The position of the call that makes it.
    made_at: usize,
    variable: u16,
}

impl StandIns {
    /// The one of these operands of an instruction that has a stand-in, and that stand-in.
    pub(super) fn at(
        &mut self,
        method: &mut Method,
        at: usize,
        operands: &[Operand],
    ) -> Result<Option<(Operand, Expression)>> {
        let (pool, instruction) = (&method.file.pool, method.code.instructions[at]);
        let makes = makes_iterator(pool, instruction);
        let operand = if makes { Operand::Result } else { Operand::Target };
        if !(operands.contains(&operand) && (makes || steps(pool, instruction))) {
            return Ok(None);
        }
        let cursors = self.cursors.get_or_insert_with(|| find(method));
        let Some(&Cursor { made_at, variable }) = cursors.get(&at) else { return Ok(None) };
        let slot = match self.by_variable.get(&variable) {
            Some(&slot) => slot,
            None => {
                let slot = method.edit(None).new_slot();
                let exits = (None, Point::FINALLY, Rank::Close);
                method.call(exits, "Events.endIterator", [Expression::saved(slot)])?;
                *self.by_variable.entry(variable).or_insert(slot.seen_from_inside())
            }
        };
        let [target, result] =
            [Op::Operand(0), Op::Result].map(|op| Expression::new(op, descriptor::OBJECT));
        if self.renewed_at.insert(made_at) {
            let arguments = [Expression::saved(slot), target.clone(), result.clone()];
            let renewal = method.probe("Events.nextIterator", arguments)?.save(slot);
            method.edit(Some(made_at)).add(&[Point::After], Rank::Close, renewal);
        }
        let choice = [Expression::saved(slot), if makes { result } else { target }];
        Ok(Some((operand, method.probe("Events.either", choice)?)))
    }
}

/// By position, the call that makes each such iterator and the calls on it.
fn find(method: &Method) -> FxHashMap<usize, Cursor> {
    let (code, pool, all) = (method.code, &method.file.pool, &method.code.instructions);
    let mut found = FxHashMap::default();
    // The advice around a constructor begins once its object exists.
    let first = match method.delegations[..] {
        [] if method.member.name != "<init>" => 0,
        [only] => only,
        _ => return found,
    };
    // An event inside the iterator's own code would know it by its shadow.
    if method.planner.watches.may_reach_java(&method.planner.scope)
        || all.iter().any(|it| it.offset > LONGEST || it.jumps_unusually())
    {
        return found;
    }
    let targets: FxHashSet<usize> = (0..all.len()).flat_map(|at| code.branches(at)).collect();
    let follows_directly = |at: usize| all.get(at + 1).filter(|_| !targets.contains(&(at + 1)));
    for made_at in (first..all.len()).filter(|&at| makes_iterator(pool, all[at])) {
        let Some(store) = follows_directly(made_at).filter(|it| it.opcode == op::ASTORE) else {
            continue;
        };
        let variable = store.argument;
        let is_other = |&at: &usize| at != made_at + 1 && stores(all[at], variable);
        let others = (0..all.len()).filter(is_other).map(|at| at + 1);
        let entry = (usize::from(variable) < method.parameter_slots()).then_some(0);
        let foreign = loads(code, variable, others.chain(entry));
        let own = loads(code, variable, [made_at + 2]);
        let only_steps = |&at: &usize| follows_directly(at).is_some_and(|&it| steps(pool, it));
        if own.is_disjoint(&foreign) && own.iter().all(only_steps) {
            let calls = own.iter().map(|load| load + 1).chain([made_at]);
            found.extend(calls.map(|at| (at, Cursor { made_at, variable })));
        }
    }
    found
}

fn makes_iterator(pool: &Pool, instruction: Instruction) -> bool {
    matches!(instruction.opcode, op::INVOKEVIRTUAL | op::INVOKEINTERFACE) && {
        let called = pool.member(instruction.argument);
        matches!(
            (called.name, called.descriptor),
            ("iterator", "()Ljava/util/Iterator;")
                | ("listIterator", "()Ljava/util/ListIterator;" | "(I)Ljava/util/ListIterator;")
        )
    }
}

fn steps(pool: &Pool, instruction: Instruction) -> bool {
    instruction.opcode == op::INVOKEINTERFACE && {
        let called = pool.member(instruction.argument);
        STEPS.contains(&called.name) && called.descriptor.starts_with("()")
    }
}

fn stores(instruction: Instruction, variable: u16) -> bool {
    (instruction.opcode, instruction.argument) == (op::ASTORE, variable)
}

/// The loads that can see what the variable holds at the starts.
fn loads(code: &Code, variable: u16, starts: impl IntoIterator<Item = usize>) -> FxHashSet<usize> {
    let mut seen = vec![false; code.instructions.len()];
    let mut pending = Vec::from_iter(starts);
    let mut loads = FxHashSet::default();
    while let Some(at) = pending.pop() {
        if seen.get_mut(at).is_none_or(|seen| std::mem::replace(seen, true)) {
            continue;
        }
        let instruction = code.instructions[at];
        if (instruction.opcode, instruction.argument) == (op::ALOAD, variable) {
            loads.insert(at);
        }
        pending.extend(code.branches(at));
        if !instruction.never_falls_through() && !stores(instruction, variable) {
            pending.push(at + 1);
        }
    }
    loads
}
