//! The classes and the calls that the specs of `thread-safety` name.
//!
//! A call is a use or a change whichever spec lists it, and the object's class picks the spec. So one
//! probe serves a `Collection` that is a list, and one that is a view of a map.

use std::hash::BuildHasher;

use heddle_core::thin::{Keeping, Role};
use heddle_spec::{BUILT_INS, Guard, JoinPoint, MethodPattern, Operand, Spec};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::condition::Lineage;
use crate::java::watched::{CHANGES, GETS, PASSED, RESIZES, SELECTOR_SHIFT};

/// The changes of a collection or a map that may turn out to change nothing. `clear` is none: it
/// counts a modification even of an empty one.
pub const MAY_MISS: [&str; 15] = [
    "add",
    "addAll",
    "computeIfAbsent",
    "poll",
    "pollFirst",
    "pollFirstEntry",
    "pollLast",
    "pollLastEntry",
    "putIfAbsent",
    "remove",
    "removeAll",
    "removeFirstOccurrence",
    "removeIf",
    "removeLastOccurrence",
    "retainAll",
];

/// What reorders a `LinkedHashMap` that is kept in the order of access.
pub const REORDERS: [&str; 4] = ["computeIfAbsent", "get", "getOrDefault", "putIfAbsent"];

#[derive(Default)]
pub struct Relations {
    /// The internal names of the classes that are watched, each with the index of its spec.
    watched: FxHashMap<String, usize>,
    /// By the internal name of the type that they name.
    calls: FxHashMap<String, Vec<Call>>,
    /// The names of the methods that are listed without a wildcard.
    names: FxHashSet<String>,
}

pub struct Call {
    pub pattern: MethodPattern,
    /// `CHANGES` and `PASSED`.
    pub flags: i32,
    /// Those that its spec watches.
    pub classes: Vec<String>,
}

/// Tells apart the methods of one class, nearly.
pub fn selector(name: &str, arity: usize) -> i32 {
    (FxBuildHasher.hash_one((name, arity)) as u32 >> (SELECTOR_SHIFT + 1)) as i32
}

/// For each event of a built-in relation, the flags of its calls.
pub fn flags(spec: &Spec) -> Vec<i32> {
    let keeping = Keeping::of(&spec.property, true);
    let flags = spec.events.iter().enumerate().map(|(index, event)| {
        let changes = if keeping.role(index) == Some(Role::Change) { CHANGES } else { 0 };
        changes | if event.operands == [Operand::Target] { 0 } else { PASSED }
    });
    flags.collect()
}

impl Relations {
    pub(crate) fn new(specs: &[Spec]) -> Relations {
        let mut relations = Relations::default();
        let active = || specs.iter().enumerate().filter(|(_, spec)| spec.is_built_in_relation());
        for (index, spec) in active() {
            relations.watched.extend(classes(spec).into_iter().map(|class| (class, index)));
            relations.add(spec);
        }
        // It has the calls on views, and those that take any object.
        let is_off = |name| active().all(|(_, spec)| spec.property.name != name);
        let lender = BUILT_INS.iter().find(|it| it.name == "shared-collection" && is_off(it.name));
        let lender = lender.filter(|_| active().count() > 0);
        lender.and_then(|it| it.load().ok()).inspect(|spec| relations.add(spec));
        relations
    }

    pub fn is_watched(&self, class: &str) -> bool {
        self.watched.contains_key(class)
    }

    pub(crate) fn watched(&self) -> impl Iterator<Item = &str> {
        self.watched.keys().map(String::as_str)
    }

    /// The index of the spec that watches instances of a class with these supertypes.
    pub fn spec_of<'a>(&self, mut supertypes: impl Iterator<Item = &'a str>) -> Option<usize> {
        supertypes.find_map(|name| self.watched.get(name)).copied()
    }

    /// What a call that is known only by its name is to a receiver: see `Watched.java`.
    pub fn call_by_name(&self, receiver: &impl Lineage, name: &str, arity: usize) -> Option<i32> {
        let fits = |call: &&Call| {
            call.flags & PASSED == 0
                && call.pattern.matches_name(name)
                && call.pattern.arity().is_none_or(|wanted| wanted == arity)
                && receiver.instance_of(call.pattern.owner().name())
        };
        let mut flags = self.calls.values().flatten().filter(fits).map(|call| call.flags).max()?;
        let is_map = receiver.instance_of("java.util.Map");
        if (is_map || receiver.instance_of("java.util.Collection")) && MAY_MISS.contains(&name) {
            flags |= RESIZES;
        }
        flags |= if is_map && REORDERS.contains(&name) { GETS } else { 0 };
        Some(flags | selector(name, arity) << SELECTOR_SHIFT)
    }

    pub(crate) fn lists(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(crate) fn may_list(&self, name: &str) -> bool {
        self.lists(name) || self.calls.values().flatten().any(|it| it.pattern.matches_name(name))
    }

    pub(crate) fn calls_of(&self, owner: &str) -> &[Call] {
        self.calls.get(owner).map_or(&[], Vec::as_slice)
    }

    fn add(&mut self, spec: &Spec) {
        let classes = classes(spec);
        for (event, flags) in spec.events.iter().zip(flags(spec)) {
            for point in &event.join_points {
                let JoinPoint::Call(pattern) = point else { continue };
                self.names.extend(pattern.only_name().map(String::from));
                let call = Call { pattern: pattern.clone(), flags, classes: classes.clone() };
                self.calls.entry(internal(pattern.owner().name())).or_default().push(call);
            }
        }
    }
}

fn classes(spec: &Spec) -> Vec<String> {
    fn named(guard: &Guard) -> Vec<&str> {
        match guard {
            Guard::And(guards) | Guard::Or(guards) => guards.iter().flat_map(named).collect(),
            Guard::InstanceOf(_, class) | Guard::Is(_, class) => vec![class],
            Guard::Not(_) | Guard::Compare(..) | Guard::HoldsLock(_) => Vec::new(),
        }
    }
    let guards = spec.events.iter().filter_map(|event| event.guard.as_ref());
    let mut all: Vec<_> = guards.flat_map(named).map(internal).collect();
    all.sort_unstable();
    all.dedup();
    all
}

fn internal(class: &str) -> String {
    class.replace('.', "/")
}
