//! Whether a pattern of a spec names a member. As in AspectJ, it is the static type that counts.

use heddle_spec::{FieldPattern, JoinPoint, MethodPattern, TypePattern};
use rustc_hash::FxHashSet;

use crate::classfile::{Instruction, Member};
use crate::hierarchy::View;

/// What a place does with a member.
#[derive(Clone, Copy)]
pub enum Usage {
    Call,
    Execution,
    Get,
    Set,
}

impl Usage {
    pub const ALL: [Usage; 4] = [Usage::Call, Usage::Execution, Usage::Get, Usage::Set];

    pub fn of(instruction: Instruction) -> Usage {
        match () {
            () if instruction.is_call() => Usage::Call,
            () if instruction.is_field_read() => Usage::Get,
            () => Usage::Set,
        }
    }

    pub fn fits(self, point: &JoinPoint) -> bool {
        matches!(
            (self, point),
            (Usage::Call, JoinPoint::Call(_))
                | (Usage::Execution, JoinPoint::Execution(_))
                | (Usage::Get, JoinPoint::Get(_))
                | (Usage::Set, JoinPoint::Set(_))
        )
    }
}

/// The members' names in many patterns. Most names are in none, and one look-up tells.
#[derive(Default)]
pub struct Sieve {
    methods: FxHashSet<Box<str>>,
    others: Vec<JoinPoint>,
}

impl Sieve {
    pub fn new<'a>(points: impl IntoIterator<Item = &'a JoinPoint>) -> Sieve {
        let mut sieve = Sieve::default();
        for point in points {
            let name = match point {
                JoinPoint::Call(pattern) | JoinPoint::Execution(pattern) => pattern.only_name(),
                JoinPoint::Get(_) | JoinPoint::Set(_) => None,
            };
            match name {
                Some(name) => drop(sieve.methods.insert(name.into())),
                None => sieve.others.push(point.clone()),
            }
        }
        sieve
    }

    pub fn passes(&self, name: &str) -> bool {
        self.methods.contains(name)
            || self.others.iter().any(|point| match point {
                JoinPoint::Call(it) | JoinPoint::Execution(it) => it.matches_name(name),
                JoinPoint::Get(it) | JoinPoint::Set(it) => it.matches_name(name),
            })
    }
}

/// What the class files say.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    No,
    /// It depends on the supertypes of a parameter's class, which the program may never load.
    Undecidable,
    /// It depends on the supertypes of the member's class, which are known once it is loaded.
    Later,
    Yes,
}

pub fn join_point(view: &View, point: &JoinPoint, member: Member) -> Match {
    match point {
        JoinPoint::Call(pattern) | JoinPoint::Execution(pattern) => method(view, pattern, member),
        JoinPoint::Get(pattern) | JoinPoint::Set(pattern) => match () {
            () if field(view, pattern, member) => Match::Yes,
            () if pattern.matches_name(member.name) && view.is_obscure(member.owner) => {
                Match::Later
            }
            () => Match::No,
        },
    }
}

/// `Type.name` takes in subtypes only for a method that `Type` has; `Type+.name` for any.
pub fn method(view: &View, pattern: &MethodPattern, member: Member) -> Match {
    if !pattern.matches_name(member.name) {
        return Match::No;
    }
    let is_subtype =
        |class: &str, of: &TypePattern| view.any_supertype(class, |each| of.matches(each));
    let may_be = |class: &str, of: &TypePattern| is_subtype(class, of) || view.is_obscure(class);
    let parameters = match () {
        () if pattern.matches_parameters(member.descriptor, is_subtype) => Match::Yes,
        () if pattern.matches_parameters(member.descriptor, may_be) => Match::Undecidable,
        () => return Match::No,
    };
    let owner = pattern.owner();
    let passes_on = |each: &str| {
        owner.matches(each)
            && (owner.includes_subtypes() || view.has_method(each, member.name, member.descriptor))
    };
    parameters.min(match () {
        () if owner.matches(member.owner) => Match::Yes,
        () if pattern.is_constructor() && !owner.includes_subtypes() => Match::No,
        () if view.any_supertype(member.owner, passes_on) => Match::Yes,
        () if view.is_obscure(member.owner) => Match::Later,
        () => Match::No,
    })
}

pub fn field(view: &View, pattern: &FieldPattern, member: Member) -> bool {
    let owner = pattern.owner();
    pattern.matches_name(member.name)
        && (owner.matches(member.owner)
            || if owner.includes_subtypes() {
                view.any_supertype(member.owner, |each| owner.matches(each))
            } else {
                let declarer = view.field(member.owner, member.name);
                declarer.is_some_and(|(class, _)| owner.matches(&class.name))
            })
}
