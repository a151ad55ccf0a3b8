//! The walk over a class's methods. Each submodule picks the places of one family of probes.

mod accesses;
mod acts;
mod arrays;
mod blind;
mod clones;
mod confined;
mod covered;
mod events;
mod fences;
mod finals;
mod inits;
mod join;
mod lazy;
mod matching;
mod monitors;
mod nesting;
mod races;
mod rows;
mod test_names;
mod uses;
mod watch;

use std::cell::OnceCell;
use std::collections::BTreeMap;

use heddle_core::action::{Kind, SiteId};
use heddle_core::names::Location;
use rustc_hash::FxHashSet;

pub use clones::may_call as may_call_clone;
pub use events::Watches;

use crate::advice::{Expression, Op};
use crate::classfile::Flow;
use crate::classfile::{ClassFile, Code, Declaration, Instruction, Member, access, descriptor, op};
use crate::hierarchy::View;
use crate::plan::{Edit, Loss, MethodPlan, Point, Rank};
use crate::planner::Table;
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
    flow: &'a OnceCell<Option<Flow<'a>>>,
    /// Whether `data-race` watches it.
    races: bool,
    /// In a constructor, the calls of `super(...)` or `this(...)`. Groovy switches among several.
    delegations: Vec<usize>,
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
    rows.retain(|row| rows::may_apply(row, file, view));
    let mut events = events::Selector::new(planner, &written_in, in_jdk);
    let plain_fields = accesses::takes_plain_fields(planner, &written_in, in_jdk);
    let in_scope = planner.scope.contains(&written_in, in_jdk);
    let mut uses = (planner.checks.relations && in_scope).then(uses::Selector::default);
    let races = role == Role::Program && planner.watches_races(file.name(), class.library);
    let races = races && !file.intends_races(None);
    let clones = clones::may_call(class.bytes);
    let mut plans = Vec::new();
    for (index, declaration) in file.methods.iter().enumerate() {
        let Some(code) = file.code(declaration)? else { continue };
        let (name, descriptor) = (file.name_of(declaration), file.descriptor_of(declaration));
        let flow = OnceCell::new();
        let mut method = Method {
            planner,
            class,
            file,
            view,
            role,
            declaration,
            member: Member { owner: file.name(), name, descriptor },
            code: &code,
            flow: &flow,
            races: races && !file.method_intends_races(declaration),
            delegations: if name == "<init>" { delegations(file, &code) } else { Vec::new() },
            edits: BTreeMap::new(),
        };
        if role == Role::Program {
            test_names::select(&mut method)?;
            inits::select(&mut method)?;
            finals::select(&mut method)?;
        }
        if role != Role::Quiet {
            monitors::select(&mut method)?;
        }
        if clones {
            clones::select(&mut method)?;
        }
        let asked = rows::select(&mut method, &rows)?;
        if asked || matches!(role, Role::Program | Role::Jdk) {
            accesses::select(&mut method, plain_fields)?;
        }
        events.select(&mut method)?;
        if let Some(uses) = &mut uses {
            uses.select(&mut method)?;
        }
        if method.races {
            races::select(&mut method)?;
        }
        if planner.checks.check_then_act && in_scope && role == Role::Program {
            acts::select(&mut method)?;
        }
        if planner.checks.deadlock && (role == Role::Program || planner.rules.nests(file.name())) {
            nesting::select(&mut method)?;
        }
        if planner.checks.predict && role == Role::Program {
            blind::select(&mut method)?;
        }
        let body_after = method.body_after();
        let Method { edits, .. } = method;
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

/// The calls of constructors that belong to no `new`.
fn delegations(file: &ClassFile, code: &Code) -> Vec<usize> {
    let mut pending = Vec::new();
    let mut found = Vec::new();
    for (at, instruction) in code.instructions.iter().enumerate() {
        let called = file.pool.member(instruction.argument);
        if instruction.opcode == op::NEW {
            pending.push(file.pool.class(instruction.argument));
        } else if instruction.opcode == op::INVOKESPECIAL && called.name == "<init>" {
            // A `new` whose arguments always throw is never followed by its call.
            match pending.iter().rposition(|class| *class == called.owner) {
                Some(made) => pending.truncate(made),
                None if [Some(file.name()), file.parent()].contains(&Some(called.owner)) => {
                    found.push(at)
                }
                None => {}
            }
        }
    }
    found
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
            && self.delegations.last().is_none_or(|&call| at < call)
            && self.named_by(instruction).owner == self.member.owner
    }

    fn flow(&self) -> Option<&'a Flow<'a>> {
        self.flow.get_or_init(|| Flow::of(self.code, &self.file.pool)).as_ref()
    }

    /// A bridge only repeats a call that has been seen already, and the private methods behind a
    /// method reference only construct and serialize it.
    fn has_events(&self) -> bool {
        !self.declaration.is(if self.role == Role::Reference {
            access::PRIVATE
        } else {
            access::BRIDGE
        })
    }

    /// Whether the instruction calls `lock` or `unlock`, as it is named, of a `Lock`.
    fn calls_lock(&self, instruction: Instruction, name: &str) -> bool {
        let called = self.named_by(instruction);
        instruction.is_call()
            && called.name == name
            && self.view.any_supertype(called.owner, |it| it == "java/util/concurrent/locks/Lock")
    }

    fn confined_calls(&self) -> FxHashSet<usize> {
        confined::calls(self.code, &self.file.pool, self.parameter_slots())
    }

    fn parameter_slots(&self) -> usize {
        descriptor::parameter_slots(self.member.descriptor) + usize::from(!self.is_static())
    }

    /// The call of another constructor, if all the code after it can only be reached through it.
    fn sole_delegation(&self) -> Option<usize> {
        let [only] = self.delegations[..] else { return None };
        (0..=only).all(|at| self.code.branches(at).all(|to| to <= only)).then_some(only)
    }

    /// The instruction after which the advice around a constructor begins. Without a single such
    /// place, advice that needs the object is given up.
    fn body_after(&mut self) -> Option<usize> {
        if let Some(only) = self.sole_delegation() {
            return Some(only);
        }
        if self.member.name == "<init>" && self.edits.get(&None).is_some_and(|it| !it.is_prelude())
        {
            self.edits.remove(&None);
            if !self.delegations.is_empty() {
                self.skip("it calls one of several other constructors", Loss::PossibleEvents);
            }
        }
        None
    }

    fn skip(&self, cause: &str, loss: Loss) {
        self.planner.skip(&format!("{}.{}", self.member.owner, self.member.name), cause, loss);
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
        let slot = edit.new_slot(!value.is_reference());
        let saved = Expression::new(
            Op::Restore(slot),
            if value.is_reference() { descriptor::OBJECT } else { "I" },
        );
        edit.add(&[Point::Before], rank, value.save(slot));
        saved
    }

    /// Adds a call of a probe without which a finding is missed at worst.
    fn call_if_room(
        &mut self,
        (at, point): (usize, Point),
        name: &str,
        arguments: impl IntoIterator<Item = Expression>,
    ) -> Result<()> {
        self.edit(Some(at)).incidental += 1;
        self.call((Some(at), &[point], Rank::Event), name, arguments)
    }

    fn site(&self, at: Option<usize>) -> Result<SiteId> {
        self.planner.sites.site_in(self.class.loader, self.location(at))
    }

    fn plain_site(&self, at: Option<usize>) -> Result<Expression> {
        self.site(at).map(|site| Expression::int(site.0 as i32))
    }

    fn location(&self, at: Option<usize>) -> Location {
        self.class.written_at.clone().unwrap_or_else(|| Location {
            class: self.member.owner.replace('/', "."),
            method: self.member.name.to_owned(),
            file: self.file.source_file().map(String::from),
            line: self.code.line(at.unwrap_or(0)),
            library: self.class.library,
        })
    }

    /// An entry for the class that an operand usually has.
    fn receiver_index(&self, at: usize, operand: usize) -> Result<Expression> {
        let key = format!("{}:{at}:{operand}", self.site(Some(at))?.0);
        self.planner.index(Table::Receivers, self.class.loader, &key).map(Expression::int)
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
            && (!kind.is_narrowed_by_site() || sites.is_empty() || listed())
    }

    fn sync_site(&self, at: Option<usize>, kind: Kind) -> Result<Expression> {
        Ok(Expression::int(Sites::with_kind(self.site(at)?, kind)))
    }
}
