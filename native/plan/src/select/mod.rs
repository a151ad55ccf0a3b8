//! The walk over a class's methods. Each submodule picks the places of one family of probes.

mod accesses;
mod confined;
mod events;
mod fences;
mod inits;
mod join;
mod matching;
mod monitors;
mod rows;
mod test_names;

use std::collections::BTreeMap;

use heddle_core::action::{Kind, SiteId};
use heddle_core::names::Location;
use rustc_hash::FxHashSet;

pub use events::Watches;

use crate::advice::Expression;
use crate::classfile::{ClassFile, Code, Declaration, Instruction, Member, access, descriptor, op};
use crate::hierarchy::View;
use crate::plan::{Edit, MethodPlan, Point, Rank};
use crate::{Class, Planner, Result, Sites};

/// Whose code a class is, which decides what is taken from it unasked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Everything.
    Program,
    /// Monitors and volatile accesses.
    Jdk,
    /// Nothing.
    Quiet,
    /// The class behind a method reference: only its call.
    Reference,
}

/// One method, while its edits are being chosen.
struct Method<'a> {
    planner: &'a Planner,
    class: &'a Class<'a>,
    file: &'a ClassFile<'a>,
    view: &'a View<'a>,
    role: Role,
    declaration: &'a Declaration<'a>,
    member: Member<'a>,
    code: &'a Code,
    /// In a constructor, the instruction that calls the other constructor.
    body_after: Option<usize>,
    edits: BTreeMap<Option<usize>, Edit>,
}

pub fn methods<'a>(
    planner: &'a Planner,
    class: &'a Class<'a>,
    file: &'a ClassFile<'a>,
    view: &'a View<'a>,
) -> Result<Vec<MethodPlan>> {
    let role = match () {
        () if class.written_at.is_some() => Role::Reference,
        () if planner.is_quiet(file.name()) => Role::Quiet,
        () if planner.is_jdk(file.name()) => Role::Jdk,
        () => Role::Program,
    };
    let written_in = match &class.written_at {
        Some(location) => location.class.replace('.', "/"),
        None => file.name().to_owned(),
    };
    let in_jdk = planner.is_jdk(&written_in);
    let mut rows = match role {
        Role::Reference if in_jdk => Vec::new(),
        Role::Reference => planner.rules.rows_for_reference(),
        _ => planner.rules.rows_for(file.name(), view),
    };
    rows.retain(|row| rows::may_apply(row, file));
    let mut events = events::Selector::new(planner, &written_in, in_jdk);
    let plain_fields = accesses::takes_plain_fields(planner, &written_in, in_jdk);
    let mut plans = Vec::new();
    for (index, declaration) in file.methods.iter().enumerate() {
        let Some(code) = file.code(declaration)? else { continue };
        let (name, descriptor) = (file.name_of(declaration), file.descriptor_of(declaration));
        let mut method = Method {
            planner,
            class,
            file,
            view,
            role,
            declaration,
            member: Member { owner: file.name(), name, descriptor },
            code: &code,
            body_after: (name == "<init>").then(|| other_constructor(file, &code)).flatten(),
            edits: BTreeMap::new(),
        };
        if role == Role::Program {
            test_names::select(&mut method)?;
            inits::select(&mut method)?;
        }
        if role != Role::Quiet {
            monitors::select(&mut method)?;
        }
        let asked = rows::select(&mut method, &rows)?;
        if asked || matches!(role, Role::Program | Role::Jdk) {
            accesses::select(&mut method, plain_fields)?;
        }
        events.select(&mut method)?;
        let Method { mut edits, body_after, .. } = method;
        if name == "<init>" && body_after.is_none() {
            edits.remove(&None);
        }
        if !edits.is_empty() {
            plans.push(MethodPlan {
                index,
                signature: format!("{name}{descriptor}"),
                body_after,
                edits,
            });
        }
    }
    Ok(plans)
}

/// The first call of a constructor that belongs to no `new`.
fn other_constructor(file: &ClassFile, code: &Code) -> Option<usize> {
    let mut pending = 0_usize;
    code.instructions.iter().position(|instruction| {
        if instruction.opcode == op::NEW {
            pending += 1;
        } else if instruction.opcode == op::INVOKESPECIAL
            && file.pool.member(instruction.argument).name == "<init>"
        {
            let Some(fewer) = pending.checked_sub(1) else { return true };
            pending = fewer;
        }
        false
    })
}

impl<'a> Method<'a> {
    fn is_static(&self) -> bool {
        self.declaration.is(access::STATIC)
    }

    fn instructions(&self) -> impl Iterator<Item = (usize, Instruction)> + use<'a> {
        self.code.instructions.iter().copied().enumerate()
    }

    fn named_by(&self, instruction: Instruction) -> Member<'a> {
        self.file.pool.member(instruction.argument)
    }

    /// Whether an instruction may write a field of an object that cannot be passed to a probe yet.
    fn writes_unborn(&self, at: usize, instruction: Instruction) -> bool {
        instruction.opcode == op::PUTFIELD
            && self.member.name == "<init>"
            && self.body_after.is_none_or(|call| at < call)
            && self.named_by(instruction).owner == self.member.owner
    }

    fn confined_calls(&self) -> FxHashSet<usize> {
        let parameters: usize =
            descriptor::parameters(self.member.descriptor).map(descriptor::size).sum();
        confined::calls(self.code, &self.file.pool, parameters + usize::from(!self.is_static()))
    }

    /// `None` is the method as a whole.
    fn edit(&mut self, at: Option<usize>) -> &mut Edit {
        self.edits.entry(at).or_default()
    }

    fn probe(
        &self,
        name: &str,
        arguments: impl IntoIterator<Item = Expression>,
    ) -> Result<Expression> {
        Expression::probe(&self.planner.probes, name, arguments)
    }

    /// Adds a call of a probe.
    fn call(
        &mut self,
        (at, points, rank): (Option<usize>, &[Point], Rank),
        name: &str,
        arguments: impl IntoIterator<Item = Expression>,
    ) -> Result<()> {
        let statement = self.probe(name, arguments)?;
        self.edit(at).add(points, rank, statement);
        Ok(())
    }

    /// Adds a call of a probe before, and returns its result for use after.
    fn keep(&mut self, at: Option<usize>, rank: Rank, value: Expression) -> Expression {
        let edit = self.edit(at);
        let slot = edit.new_slot();
        edit.add(&[Point::Before], rank, value.save(slot));
        Expression::saved(slot)
    }

    fn site(&self, at: Option<usize>) -> Result<SiteId> {
        let location = self.class.written_at.clone().unwrap_or_else(|| Location {
            class: self.member.owner.replace('/', "."),
            method: self.member.name.to_owned(),
            file: self.file.source_file().map(String::from),
            line: self.code.line(at.unwrap_or(0)),
            library: self.class.library,
        });
        self.planner.sites.site(location)
    }

    /// Whether this method's synchronization of a kind is wanted.
    fn takes(&self, kind: Kind) -> bool {
        let sites = &self.planner.sync_sites;
        let listed = || {
            sites.contains(&match &self.class.written_at {
                Some(location) => format!("{}.{}", location.class, location.method),
                None => format!("{}.{}", self.member.owner.replace('/', "."), self.member.name),
            })
        };
        self.planner.kinds.contains(kind)
            && (kind == Kind::Declared || sites.is_empty() || listed())
    }

    fn sync_site(&self, at: Option<usize>, kind: Kind) -> Result<Expression> {
        Ok(Expression::int(Sites::with_kind(self.site(at)?, kind)))
    }
}
