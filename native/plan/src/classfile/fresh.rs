//! Finds the accesses to objects and arrays that have yet to leave the method which made them.
//!
//! Another thread can race with one only if the reference reaches it by a race, which is the finding.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Code, Flow, Origin, Pool, op};

/// The methods of the JDK's classes that return an array of their own making.
const MAKERS: [&str; 7] =
    ["clone", "copyOf", "copyOfRange", "getBytes", "readAllBytes", "split", "toCharArray"];

/// The methods of these keep no array that they are given.
const DISCREET: [&str; 4] =
    ["java/lang/String", "java/lang/StringBuilder", "java/lang/System", "java/util/Arrays"];

pub struct Fresh<'a> {
    code: &'a Code,
    pool: &'a Pool<'a>,
    flow: &'a Flow<'a>,
    in_constructor: bool,
    /// For an object, the instructions before which it may have left.
    left: RefCell<FxHashMap<Origin, Vec<bool>>>,
}

impl<'a> Fresh<'a> {
    pub fn new(code: &'a Code, pool: &'a Pool, flow: &'a Flow, in_constructor: bool) -> Self {
        Fresh { code, pool, flow, in_constructor, left: RefCell::default() }
    }

    /// Whether only this thread can have an operand of the instruction.
    pub fn is_fresh(&self, at: usize, slot: usize) -> bool {
        self.flow.operand(at, slot).iter().all(|&origin| {
            self.is_made_here(origin)
                && !self
                    .left
                    .borrow_mut()
                    .entry(origin)
                    .or_insert_with(|| self.after_leaving(origin))[at]
        })
    }

    fn is_made_here(&self, origin: Origin) -> bool {
        let Origin::Instruction(at) = origin else {
            return self.in_constructor && origin == Origin::Parameter(0);
        };
        let instruction = self.code.instructions[at];
        let called = self.pool.member(instruction.argument);
        match instruction.opcode {
            op::ACONST_NULL | op::NEW | op::NEWARRAY | op::ANEWARRAY | op::MULTIANEWARRAY => true,
            _ => {
                instruction.is_call()
                    && MAKERS.contains(&called.name)
                    && (called.owner.starts_with("java/") || called.owner.starts_with('['))
            }
        }
    }

    fn after_leaving(&self, origin: Origin) -> Vec<bool> {
        let leaving = self.flow.users(origin).iter().filter(|&&(at, slot)| self.lets_go(at, slot));
        let next =
            leaving.flat_map(|&(at, _)| self.code.successors(at).chain(self.code.handlers(at)));
        self.code.reach(next, true, |at| Origin::Instruction(at) == origin)
    }

    fn lets_go(&self, at: usize, slot: usize) -> bool {
        let it = self.code.instructions[at];
        let called = self.pool.member(it.argument);
        match it.opcode {
            op::ARRAYLENGTH | op::INSTANCEOF | op::GETFIELD => false,
            op::PUTFIELD => slot != 0,
            _ if it.is_array_load() || it.is_array_store() => slot != 0,
            _ if it.is_call() && DISCREET.contains(&called.owner) => {
                matches!(called.name, "asList" | "stream" | "spliterator")
            }
            _ if it.is_call() => called.name != "<init>" || slot != 0,
            _ => !it.is_test(),
        }
    }
}
