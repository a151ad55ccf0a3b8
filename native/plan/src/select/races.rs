//! The accesses to plain fields that `data-race` watches.

use std::ops::Range;

use super::covered::Use;
use super::{Method, arrays, fences, lazy};
use crate::advice::{Expression, Op};
use crate::classfile::{Fresh, Instruction, descriptor, is_clone, op};
use crate::plan::Point;
use crate::{Result, facts};

pub fn select(method: &mut Method) -> Result<()> {
    let is_access =
        |it: Instruction| it.is_field_access() || it.is_array_load() || it.is_array_store();
    if !method.instructions().any(|(_, it)| is_access(it) || it.is_call()) {
        return Ok(());
    }
    let in_constructor = method.member.name == "<init>";
    let fresh =
        method.flow().map(|it| Fresh::new(method.code, &method.file.pool, it, in_constructor));
    let is_fresh = |at, slot| fresh.as_ref().is_some_and(|fresh| fresh.is_fresh(at, slot));
    arrays::select(method, &is_fresh)?;

    let lazy = lazy::writes(method);
    let fenced = fences::beside_fences(method);
    let optimistic = optimistic(method);
    let mut accesses = Vec::new();
    for (at, instruction) in method.instructions() {
        let member = method.named_by(instruction);
        if instruction.opcode == op::INVOKESPECIAL && is_clone(member.name, member.descriptor) {
            cloned(method, at, member.owner)?;
        }
        let is_early = || match instruction.is_static() {
            true => method.member.name == "<clinit>" && member.owner == method.member.owner,
            false => method.writes_unborn(at, instruction) || is_fresh(at, 0),
        };
        let is_idiom = lazy.contains(&at)
            || fenced.contains(&(at, !instruction.is_field_read()))
            || instruction.is_field_read() && optimistic.contains(&at);
        if instruction.is_field_access()
            && !is_idiom
            && !is_early()
            && let Some((class, _)) = method.view.field(member.owner, member.name)
            && !method.view.is_jdk(&class.name)
            && !method.planner.is_modelled(&class.name)
            && class
                .fields
                .iter()
                .any(|it| *it.name == *member.name && facts::may_race(method.view, &class, it))
        {
            accesses.push((at, instruction, class.name.replace('/', ".")));
        }
    }

    // A write stands for a read too.
    let watch = |it: Instruction, writes| 2 * usize::from(it.argument) + usize::from(writes);
    let uses = accesses.iter().flat_map(|&(at, it, _)| {
        [false, !it.is_field_read()].map(|writes| Use { at, watch: watch(it, writes) })
    });
    let covered = method.covered(&uses.collect::<Vec<_>>());
    accesses.retain(|&(at, it, _)| !covered.contains(&(at, watch(it, !it.is_field_read()))));
    accesses.into_iter().try_for_each(|(at, it, class)| field(method, at, it, &class))
}

/// The instructions whose reads a `StampedLock` validates afterwards.
fn optimistic(method: &Method) -> Range<usize> {
    let calls = |name| {
        method.instructions().filter(move |&(_, it)| {
            let called = method.named_by(it);
            it.is_call() && called.name == name && called.owner.ends_with("/StampedLock")
        })
    };
    let (first, last) = (calls("tryOptimisticRead").next(), calls("validate").last());
    first.zip(last).map_or(0..0, |(first, last)| first.0..last.0)
}

impl Method<'_> {
    /// The site of the variable with this name.
    pub(super) fn variable(&self, at: usize, name: &str, writes: bool) -> Result<Expression> {
        let site = self.planner.sites.variable(
            self.class.loader,
            self.location(Some(at)),
            name,
            writes,
        )?;
        Ok(Expression::int(site.0 as i32))
    }
}

fn field(method: &mut Method, at: usize, instruction: Instruction, class: &str) -> Result<()> {
    let member = method.named_by(instruction);
    let site = method.variable(at, &format!("{class}.{}", member.name), false)?;
    if instruction.is_static() {
        let probe =
            if instruction.is_field_read() { "Races.readStatic" } else { "Races.writeStatic" };
        let arguments = [Expression::class(member.owner), Expression::string(member.name), site];
        // By then the class is initialized, and the thread follows that.
        return method.call_if_room((at, Point::After), probe, arguments);
    }
    let probe = if instruction.is_field_read() { "Races.read" } else { "Races.write" };
    let name = Expression::string(&format!("{class}/{}", member.name));
    let object = Expression::new(Op::Operand(0), descriptor::OBJECT);
    method.call_if_room((at, Point::Before), probe, [object, name, site])
}

fn cloned(method: &mut Method, at: usize, from: &str) -> Result<()> {
    let first = method.view.superclasses(from).find(|class| class.declares_clone);
    if first.is_some_and(|class| !method.view.is_jdk(&class.name)) {
        return Ok(());
    }
    let site = method.variable(
        at,
        &format!("a field of {}", method.member.owner.replace('/', ".")),
        false,
    )?;
    let object = Expression::new(Op::Operand(0), descriptor::OBJECT);
    method.call_if_room((at, Point::Before), "Races.cloned", [object, site])
}
