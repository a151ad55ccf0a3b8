//! What the code of a class does with fields. It is worked out only if a check asks.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::classfile::{ClassFile, Flow, Fresh, access, op};
use crate::hierarchy::{Field, Summary, View};

/// Fields go by a hash of their names alone, which errs towards watching them.
#[derive(Default)]
pub struct Facts {
    /// Its host, or else the classes whose host it is.
    nest: Vec<Box<str>>,
    /// The fields that it writes after their object has left its constructor.
    written: FxHashSet<u64>,
    /// The fields that it reads in a method that takes a monitor.
    guarded: FxHashSet<u64>,
}

/// Whether `data-race` watches a field of the class.
pub fn may_race(view: &View, class: &Summary, field: &Field) -> bool {
    field.access & (access::FINAL | access::VOLATILE | access::SYNTHETIC) == 0
        && !field.intends_races
        && (field.access & access::PRIVATE == 0
            || in_nest(view, &class.name, |it| it.written.contains(&hash(&field.name)))
                .unwrap_or(true))
}

/// Whether prediction follows who writes a field of the class.
pub fn is_guarded(view: &View, class: &str, field: &str) -> bool {
    !view.is_jdk(class)
        && in_nest(view, class, |it| it.guarded.contains(&hash(field))) == Some(true)
}

pub fn hash(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// Whether the class or a nestmate passes the test. `None` if a file cannot be read.
fn in_nest(view: &View, class: &str, test: impl Fn(&Facts) -> bool) -> Option<bool> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![Box::from(class)]);
    while let Some(name) = pending.pop() {
        let summary = view.get(&name)?;
        let facts = summary.facts.get_or_init(|| read(&view.class_file(&name)?)).as_ref()?;
        if test(facts) {
            return Some(true);
        }
        seen.insert(name);
        pending.extend(facts.nest.iter().filter(|&mate| seen.insert(mate.clone())).cloned());
    }
    Some(false)
}

fn read(bytes: &[u8]) -> Option<Facts> {
    let file = ClassFile::parse(bytes).ok()?;
    let mut facts =
        Facts { nest: file.nest().into_iter().map(Box::from).collect(), ..Facts::default() };
    for method in &file.methods {
        let Some(code) = file.code(method).ok()? else { continue };
        let (name, all) = (file.name_of(method), &code.instructions);
        let flow = (name == "<init>").then(|| Flow::of(&code, &file.pool)).flatten();
        let fresh = flow.as_ref().map(|flow| Fresh::new(&code, &file.pool, flow, true));
        let locks =
            method.is(access::SYNCHRONIZED) || all.iter().any(|it| it.opcode == op::MONITORENTER);
        for (at, instruction) in all.iter().enumerate().filter(|(_, it)| it.is_field_access()) {
            let field = file.pool.member(instruction.argument);
            let is_early = match instruction.opcode {
                op::PUTFIELD => fresh.as_ref().is_some_and(|fresh| fresh.is_fresh(at, 0)),
                _ => name == "<clinit>" && field.owner == file.name(),
            };
            if instruction.is_field_read() {
                facts.guarded.extend(locks.then(|| hash(field.name)));
            } else if !is_early {
                facts.written.insert(hash(field.name));
            }
        }
    }
    Some(facts)
}
