//! Where each operand of each instruction comes from: reaching definitions, by way of SSA form.
//!
//! Locals, copies on the stack and casts are seen through. A value of two slots is two operands.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Code, Instruction, Pool, descriptor, op};

/// The most slots at all joins of a method together.
const MAX_JOINED: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Origin {
    /// By its slot.
    Parameter(u16),
    Instruction(usize),
    Thrown,
}

pub struct Flow<'a> {
    code: &'a Code,
    pool: &'a Pool<'a>,
    /// For each instruction, from the bottom of what it takes.
    operands: Vec<Vec<Rc<[Origin]>>>,
    users: FxHashMap<Origin, Vec<(usize, usize)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Plain(Origin),
    Join(usize),
}

/// The locals, and the stack above them.
type Frame = Vec<Value>;

struct Walk<'a> {
    code: &'a Code,
    pool: &'a Pool<'a>,
    /// What flows into each join.
    joins: Vec<Vec<Value>>,
    /// For each target of a jump that has been reached, its joins.
    entered: FxHashMap<usize, std::ops::Range<usize>>,
    pending: Vec<(usize, Frame)>,
    operands: Vec<Vec<Value>>,
}

impl<'a> Flow<'a> {
    /// `None` for code that is too large or too unusual to follow.
    pub fn of(code: &'a Code, pool: &'a Pool<'a>) -> Option<Flow<'a>> {
        let all = &code.instructions;
        let targets: FxHashSet<_> = (0..all.len()).flat_map(|at| code.branches(at)).collect();
        let frame = (0..code.locals).map(|slot| Value::Plain(Origin::Parameter(slot))).collect();
        let (joins, entered, operands) =
            (Vec::new(), FxHashMap::default(), vec![vec![]; all.len()]);
        let mut walk = Walk { code, pool, joins, entered, pending: Vec::new(), operands };
        walk.enter(0, frame)?;
        while let Some((at, frame)) = walk.pending.pop() {
            walk.block(at, frame, &targets)?;
        }

        let mut resolved = FxHashMap::default();
        let mut origins =
            |value| Rc::clone(resolved.entry(value).or_insert_with(|| walk.origins(value)));
        let operands = walk.operands.iter().map(|all| all.iter().map(|&it| origins(it)).collect());
        let operands: Vec<Vec<Rc<[Origin]>>> = operands.collect();
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for (at, all) in operands.iter().enumerate() {
            for (slot, origins) in all.iter().enumerate() {
                origins
                    .iter()
                    .for_each(|&origin| users.entry(origin).or_default().push((at, slot)));
            }
        }
        Some(Flow { code, pool, operands, users })
    }

    /// Empty in dead code.
    pub fn operand(&self, at: usize, slot: usize) -> &[Origin] {
        self.operands[at].get(slot).map_or(&[], |origins| origins)
    }

    /// The one instruction that gives an operand, if there is one.
    pub fn source(&self, at: usize, slot: usize) -> Option<(usize, Instruction)> {
        let &[Origin::Instruction(source)] = self.operand(at, slot) else { return None };
        Some((source, self.code.instructions[source]))
    }

    /// The instructions that take a value, each with the slot among its operands.
    pub fn users(&self, origin: Origin) -> &[(usize, usize)] {
        self.users.get(&origin).map_or(&[], Vec::as_slice)
    }

    pub fn is_unused(&self, at: usize) -> bool {
        self.users(Origin::Instruction(at)).is_empty()
    }

    /// The instructions that take a result, or anything that is computed from it.
    pub fn dependents(&self, at: usize) -> FxHashSet<usize> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![at]);
        while let Some(at) = pending.pop() {
            for &(user, _) in self.users(Origin::Instruction(at)) {
                if found.insert(user) {
                    let instruction = self.code.instructions[user];
                    let constructs = instruction.opcode == op::INVOKESPECIAL
                        && self.pool.member(instruction.argument).name == "<init>";
                    pending
                        .push(self.source(user, 0).filter(|_| constructs).map_or(user, |it| it.0));
                }
            }
        }
        found
    }

    /// Whether two operands are one value, or are written alike.
    pub fn alike(&self, one: &[Origin], other: &[Origin]) -> bool {
        self.alike_within(one, other, 6)
    }

    fn alike_within(&self, one: &[Origin], other: &[Origin], depth: usize) -> bool {
        let (&[Origin::Instruction(a)], &[Origin::Instruction(b)]) = (one, other) else {
            return one == other;
        };
        let [ours, theirs] = [a, b].map(|at| self.code.instructions[at]);
        let mut operands = self.operands[a].iter().zip(&self.operands[b]);
        a == b
            || depth > 0
                && (ours.opcode, ours.argument) == (theirs.opcode, theirs.argument)
                // That is how strings were joined before Java 9.
                && (ours.opcode != op::NEW || self.pool.class(ours.argument) == "java/lang/StringBuilder")
                && operands.all(|(one, other)| self.alike_within(one, other, depth - 1))
    }
}

impl Walk<'_> {
    fn enter(&mut self, at: usize, frame: Frame) -> Option<()> {
        let joins = self.entered.entry(at).or_insert_with(|| {
            let joins = self.joins.len()..self.joins.len() + frame.len();
            self.joins.resize(joins.end, Vec::new());
            self.pending.push((at, joins.clone().map(Value::Join).collect()));
            joins
        });
        for (join, value) in self.joins[joins.clone()].iter_mut().zip(frame) {
            if join.last() != Some(&value) {
                join.push(value);
            }
        }
        (self.joins.len() <= MAX_JOINED).then_some(())
    }

    fn block(&mut self, start: usize, mut frame: Frame, targets: &FxHashSet<usize>) -> Option<()> {
        let (code, locals) = (self.code, usize::from(self.code.locals));
        for at in start.. {
            let instruction = *code.instructions.get(at)?;
            for handler in code.handlers(at) {
                self.enter(handler, [&frame[..locals], &[Value::Plain(Origin::Thrown)]].concat())?;
            }
            self.step(at, instruction, &mut frame)?;
            let goes_on = !instruction.never_falls_through() && !targets.contains(&(at + 1));
            for next in code.successors(at).filter(|&next| !goes_on || next != at + 1) {
                self.enter(next, frame.clone())?;
            }
            if !goes_on {
                break;
            }
        }
        Some(())
    }

    fn step(&mut self, at: usize, instruction: Instruction, frame: &mut Frame) -> Option<()> {
        let Instruction { opcode, argument, .. } = instruction;
        let (locals, own) = (usize::from(self.code.locals), Value::Plain(Origin::Instruction(at)));
        let pop = |frame: &mut Frame, count: usize| {
            Some(frame.split_off(frame.len().checked_sub(count).filter(|&rest| rest >= locals)?))
        };
        // The short forms come four to a type.
        let slot = |short: u8| {
            if opcode < short { argument.into() } else { usize::from(opcode - short) % 4 }
        };
        let member = self.pool.member(argument);
        let (pops, pushes) = match opcode {
            op::ILOAD..op::IALOAD => {
                let value = *frame[..locals].get(slot(op::ALOAD + 1))?;
                frame.extend(std::iter::repeat_n(value, op::effect(opcode)?.1));
                return Some(());
            }
            op::ISTORE..op::IASTORE => {
                let value = pop(frame, op::effect(opcode)?.0)?[0];
                return frame[..locals].get_mut(slot(op::ISTORE_0)).map(|local| *local = value);
            }
            op::IINC => {
                self.operands[at] =
                    vec![std::mem::replace(frame[..locals].get_mut(usize::from(argument))?, own)];
                return Some(());
            }
            op::DUP..=op::DUP2_X2 => {
                let (copied, skipped) =
                    (usize::from(opcode - op::DUP) / 3 + 1, usize::from(opcode - op::DUP) % 3);
                let top = pop(frame, copied + skipped)?;
                frame.extend(top[skipped..].iter().chain(&top));
                return Some(());
            }
            op::SWAP => return pop(frame, 2).map(|top| frame.extend(top.into_iter().rev())),
            op::POP | op::POP2 => return pop(frame, usize::from(opcode - op::POP) + 1).map(drop),
            op::CHECKCAST => return Some(()),
            op::GETSTATIC..=op::PUTFIELD => {
                let (object, size) =
                    (usize::from(!instruction.is_static()), descriptor::size(member.descriptor));
                if instruction.is_field_read() { (object, size) } else { (object + size, 0) }
            }
            op::INVOKEVIRTUAL..=op::INVOKEDYNAMIC => {
                let receiver = usize::from(!instruction.is_static() && opcode != op::INVOKEDYNAMIC);
                let result = descriptor::returned(member.descriptor).map_or(0, descriptor::size);
                (receiver + descriptor::parameter_slots(member.descriptor), result)
            }
            op::MULTIANEWARRAY => (argument.into(), 1),
            _ => op::effect(opcode)?,
        };
        self.operands[at] = pop(frame, pops)?;
        frame.extend(std::iter::repeat_n(own, pushes));
        Some(())
    }

    fn origins(&self, value: Value) -> Rc<[Origin]> {
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![value], Vec::new());
        while let Some(value) = pending.pop() {
            match value {
                Value::Plain(origin) => found.push(origin),
                Value::Join(join) if seen.insert(join) => pending.extend(&self.joins[join]),
                Value::Join(_) => {}
            }
        }
        found.sort_unstable();
        found.dedup();
        found.into()
    }
}
