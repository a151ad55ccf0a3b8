//! The edits of one class, and their encoding for the rewriter.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::advice::{Expression, Op, Slot};
use crate::java::plan as java;
use crate::numbers::{Mark, Numbers};

pub struct Plan {
    pub(crate) class: String,
    pub(crate) methods: Vec<MethodPlan>,
    pub(crate) mark: Mark,
}

/// What is given up when probes are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// Anything, so that the result may be false.
    Actions,
    /// At worst a finding of the default checks.
    BuiltInChecks,
    /// Events that may or may not have been wanted.
    PossibleEvents,
    /// Edges that the program may or may not need, or the silence of the JDK's housekeeping.
    PossibleEdges,
}

pub struct MethodPlan {
    /// The position in the class file.
    pub index: usize,
    /// The name and the descriptor.
    pub signature: String,
    /// In a constructor, the instruction that calls the other constructor.
    pub body_after: Option<usize>,
    /// By instruction; `None` surrounds the method.
    pub edits: BTreeMap<Option<usize>, Edit>,
}

#[derive(Default)]
pub struct Edit {
    /// See `Plan.java`.
    pub confirm: Vec<Op>,
    advice: Vec<(Point, Rank, Vec<Op>)>,
    saved: usize,
    /// A bit for each slot that holds an `int`.
    saved_ints: i32,
    /// How much of the advice can be left out at the price of a missed finding at worst.
    pub incidental: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Before,
    After,
    Thrown,
}

/// The order of advice at one point. An event follows the acquires around it and precedes the
/// releases, and nothing comes between a window's probes and its access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Close,
    Acquire,
    Event,
    Release,
    Open,
}

impl Point {
    /// Both ways out.
    pub const FINALLY: &[Point] = &[Point::After, Point::Thrown];
}

impl Edit {
    pub fn add(&mut self, points: &[Point], rank: Rank, statement: Expression) {
        self.advice.extend(points.iter().map(|&point| (point, rank, statement.code.clone())));
    }

    /// A slot in which the advice before keeps an object, or an `int`, for the advice after.
    pub fn new_slot(&mut self, is_int: bool) -> Slot {
        self.saved_ints |= i32::from(is_int).checked_shl(self.saved as u32).unwrap_or(0);
        self.saved += 1;
        Slot(self.saved as i32 - 1)
    }

    /// Whether it can go ahead of everything in a constructor, where there is no object yet.
    pub fn is_prelude(&self) -> bool {
        let early = |code: &[Op]| !code.contains(&Op::Operand(0));
        self.advice.iter().all(|(point, _, code)| *point == Point::Before && early(code))
    }

    fn is_vital(&self) -> bool {
        self.advice.len() > self.incidental || !self.confirm.is_empty()
    }

    fn at(&self, point: Point) -> Vec<&Op> {
        let mut advice: Vec<_> = self.advice.iter().filter(|each| each.0 == point).collect();
        advice.sort_by_key(|each| each.1);
        advice.into_iter().flat_map(|each| &each.2).collect()
    }
}

impl Plan {
    /// The internal name of the class.
    pub fn class(&self) -> &str {
        &self.class
    }

    /// Shrinks the edits of a method, given by name and descriptor: first it loses the incidental
    /// probes, then the others inside it, then those around it. `None` if it has none left.
    pub fn spare(&mut self, signature: &str) -> Option<Loss> {
        let at = self.methods.iter().position(|method| method.signature == signature)?;
        let edits = &mut self.methods[at].edits;
        let count = edits.len();
        edits.retain(|_, edit| edit.is_vital());
        let loss = if edits.len() < count { Loss::BuiltInChecks } else { Loss::Actions };
        if loss == Loss::Actions && edits.split_off(&Some(0)).is_empty() || edits.is_empty() {
            self.methods.remove(at);
        }
        Some(loss)
    }

    /// The names and descriptors of the methods that get probes.
    pub fn methods(&self) -> impl Iterator<Item = &str> {
        self.methods.iter().map(|method| &*method.signature)
    }

    /// What the rewriter is given, and what must be filled into its output.
    pub fn encode(&self) -> (Vec<i32>, Numbers) {
        let numbers = Numbers::new(self.mark);
        let mut body =
            Encoder { known: FxHashMap::default(), strings: vec![], out: vec![], numbers };
        body.count(self.methods.len());
        for method in &self.methods {
            body.count(method.index);
            body.count(method.edits.len());
            for (instruction, edit) in &method.edits {
                body.out.push(instruction.map_or(java::WHOLE_METHOD, |index| index as i32));
                body.out.push(method.body_after.map_or(-1, |index| index as i32));
                body.count(edit.saved);
                body.out.push(edit.saved_ints);
                body.advice(edit.at(Point::Before));
                body.advice(edit.confirm.iter().collect());
                body.advice(edit.at(Point::After));
                body.advice(edit.at(Point::Thrown));
            }
        }
        ([vec![body.known.len() as i32], body.strings, body.out].concat(), body.numbers)
    }
}

struct Encoder<'a> {
    known: FxHashMap<&'a str, i32>,
    strings: Vec<i32>,
    out: Vec<i32>,
    numbers: Numbers,
}

impl<'a> Encoder<'a> {
    fn count(&mut self, count: usize) {
        self.out.push(count as i32);
    }

    fn advice(&mut self, advice: Vec<&'a Op>) {
        let start = self.out.len();
        self.out.push(0);
        advice.into_iter().for_each(|op| self.op(op));
        self.out[start] = (self.out.len() - start - 1) as i32;
    }

    fn op(&mut self, op: &'a Op) {
        let words: &[i32] = match op {
            Op::Operand(index) => &[java::OPERAND, *index as i32],
            Op::Result => &[java::RESULT],
            Op::SetResult => &[java::SET_RESULT],
            Op::Local { opcode, slot } => &[java::LOCAL, (*opcode).into(), (*slot).into()],
            Op::Int(value) => &[java::INT, self.numbers.placeholder(*value)],
            Op::Long(value) => &[java::LONG, (*value >> 32) as i32, *value as i32],
            Op::String(text) => &[java::STRING, self.string(text)],
            Op::Class(name) => &[java::CLASS, self.string(name)],
            Op::Instruction { opcode, height } => &[java::INSTRUCTION, (*opcode).into(), *height],
            Op::Member(opcode, member) => {
                let [owner, name, ty] = member.parts().each_ref().map(|part| self.string(part));
                &[java::MEMBER, (*opcode).into(), owner, name, ty]
            }
            Op::Save(slot) => &[java::SAVE, slot.0],
            Op::Restore(slot) => &[java::RESTORE, slot.0],
        };
        self.out.extend_from_slice(words);
    }

    fn string(&mut self, text: &'a str) -> i32 {
        let next = self.known.len() as i32;
        *self.known.entry(text).or_insert_with(|| {
            self.strings.push(text.encode_utf16().count() as i32);
            self.strings.extend(text.encode_utf16().map(i32::from));
            next
        })
    }
}
