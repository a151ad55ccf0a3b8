//! Finds the calls on objects that never leave their method, such as most `StringBuilder`s.
//!
//! No other thread can reach such an object, so the built-in relations have nothing to check on it,
//! and it is spared a shadow, which costs far more than the object does. The analysis is
//! Steensgaard's, in one pass: values that may meet in a local or on the stack are one class, and a
//! class is shared once it holds anything that came from, or went to, anywhere else.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::classfile::{Code, Instruction, Pool, descriptor, op};

/// No method of these hands its receiver to anyone, but for the builder's returning it.
const DISCREET: [&str; 10] = [
    "java/lang/StringBuilder",
    "java/util/ArrayDeque",
    "java/util/ArrayList",
    "java/util/HashMap",
    "java/util/HashSet",
    "java/util/LinkedHashMap",
    "java/util/LinkedHashSet",
    "java/util/LinkedList",
    "java/util/TreeMap",
    "java/util/TreeSet",
];

type Class = usize;

const SHARED: Class = 0;

/// The positions of the calls whose receiver is confined. `parameters` counts slots.
pub fn calls(code: &Code, pool: &Pool, parameters: usize) -> FxHashSet<usize> {
    if !code.instructions.iter().any(|&instruction| is_tracked(pool, instruction)) {
        return FxHashSet::default();
    }
    let mut flow = Flow { parents: vec![SHARED], ..Flow::default() };
    flow.locals.extend((0..parameters).map(|slot| (slot as u16, SHARED)));
    for (at, &instruction) in code.instructions.iter().enumerate() {
        flow.arrive(instruction.offset);
        if flow.step(pool, at, instruction).is_none() {
            return FxHashSet::default();
        }
    }
    let receivers = std::mem::take(&mut flow.receivers);
    receivers
        .into_iter()
        .filter(|&(_, class)| flow.root(class) != SHARED)
        .map(|(at, _)| at)
        .collect()
}

fn is_tracked(pool: &Pool, instruction: Instruction) -> bool {
    instruction.opcode == op::NEW && DISCREET.contains(&pool.class(instruction.argument))
}

#[derive(Default)]
struct Flow {
    parents: Vec<Class>,
    /// One entry for each slot. Below its bottom, everything is shared.
    stack: Vec<Class>,
    locals: FxHashMap<u16, Class>,
    /// The stacks that forward jumps carry to an offset.
    jumps: FxHashMap<u16, Vec<Vec<Class>>>,
    /// Whether the instruction before cannot fall through.
    jumped: bool,
    receivers: Vec<(usize, Class)>,
}

impl Flow {
    /// `None` for code that is too unusual to follow.
    fn step(&mut self, pool: &Pool, at: usize, instruction: Instruction) -> Option<()> {
        match instruction.opcode {
            op::ACONST_NULL => self.push_fresh(),
            op::NEW if is_tracked(pool, instruction) => self.push_fresh(),
            op::ALOAD => {
                let local = self.local(instruction.argument);
                self.stack.push(local);
            }
            op::ASTORE => {
                let (local, value) = (self.local(instruction.argument), self.pop());
                self.unite(local, value);
            }
            op::CHECKCAST => {}
            op::POP => drop(self.pop()),
            op::DUP..=op::DUP2_X2 => {
                let form = usize::from(instruction.opcode - op::DUP);
                let (copied, skipped) = (form / 3 + 1, form % 3);
                let mut top: Vec<_> = (0..copied + skipped).map(|_| self.pop()).collect();
                top.reverse();
                self.stack.extend(top[skipped..].iter().chain(&top));
            }
            op::SWAP => {
                let top = [self.pop(), self.pop()];
                self.stack.extend(top);
            }
            op::GETSTATIC..=op::PUTFIELD => {
                let size = descriptor::size(pool.member(instruction.argument).descriptor);
                let (written, read) =
                    if instruction.is_field_read() { (0, size) } else { (size, 0) };
                self.share(written + usize::from(!instruction.is_static()), read);
            }
            op::INVOKEVIRTUAL..=op::INVOKEDYNAMIC => self.call(pool, at, instruction),
            op::MULTIANEWARRAY => self.share(instruction.argument.into(), 1),
            opcode => {
                let (pops, pushes) = op::effect(opcode)?;
                self.share(pops, pushes);
                self.leave(instruction)?;
            }
        }
        Some(())
    }

    fn call(&mut self, pool: &Pool, at: usize, instruction: Instruction) {
        let signature = pool.member(instruction.argument).descriptor;
        self.share(descriptor::parameters(signature).map(descriptor::size).sum(), 0);
        let returned = descriptor::returned(signature);
        let mut result = SHARED;
        if !instruction.is_static() && instruction.opcode != op::INVOKEDYNAMIC {
            let receiver = self.pop();
            self.receivers.push((at, receiver));
            if matches!(returned, Some("Ljava/lang/StringBuilder;" | "Ljava/lang/Appendable;")) {
                result = receiver;
            }
        }
        self.stack.extend(std::iter::repeat_n(result, returned.map_or(0, descriptor::size)));
    }

    /// Follows a jump. Only a forward one may carry a stack, as in a conditional expression.
    fn leave(&mut self, instruction: Instruction) -> Option<()> {
        match instruction.target() {
            Some(target) if target > instruction.offset => {
                self.jumps.entry(target).or_default().push(self.stack.clone());
            }
            Some(_) if !self.stack.is_empty() => return None,
            _ if matches!(instruction.opcode, op::TABLESWITCH | op::LOOKUPSWITCH) => {
                self.share(self.stack.len(), 0);
            }
            _ => {}
        }
        self.jumped = instruction.never_falls_through();
        if self.jumped {
            self.stack.clear();
        }
        Some(())
    }

    fn arrive(&mut self, offset: u16) {
        for mut other in self.jumps.remove(&offset).unwrap_or_default() {
            if std::mem::take(&mut self.jumped) {
                self.stack = other;
                continue;
            }
            let mut merged = Vec::new();
            while !self.stack.is_empty() || !other.is_empty() {
                let value = self.pop();
                self.unite(value, other.pop().unwrap_or(SHARED));
                merged.push(value);
            }
            self.stack.extend(merged.into_iter().rev());
        }
        self.jumped = false;
    }

    /// Lets go of the top slots, and pushes unknown ones.
    fn share(&mut self, pops: usize, pushes: usize) {
        for _ in 0..pops {
            let value = self.pop();
            self.unite(value, SHARED);
        }
        self.stack.extend(std::iter::repeat_n(SHARED, pushes));
    }

    fn pop(&mut self) -> Class {
        self.stack.pop().unwrap_or(SHARED)
    }

    fn push_fresh(&mut self) {
        self.stack.push(self.parents.len());
        self.parents.push(self.parents.len());
    }

    fn local(&mut self, slot: u16) -> Class {
        *self.locals.entry(slot).or_insert_with(|| {
            self.parents.push(self.parents.len());
            self.parents.len() - 1
        })
    }

    fn root(&mut self, mut class: Class) -> Class {
        while self.parents[class] != class {
            self.parents[class] = self.parents[self.parents[class]];
            class = self.parents[class];
        }
        class
    }

    /// The smaller root wins, so [`SHARED`] stays one.
    fn unite(&mut self, one: Class, other: Class) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other)] = one.min(other);
    }
}
