//! The join points of the specs: their events, and the edges of their `[[sync]]` rules.

use heddle_spec::{JoinPoint, Scope, Spec};
use rustc_hash::FxHashMap;

use super::join::Join;
use super::matching::{Match, Sieve, Usage};
use super::watch::{Action, Emitted, Watch};
use super::{Method, Role};
use crate::advice::Expression;
use crate::classfile::{Instruction, Member, access, op};
use crate::hierarchy::View;
use crate::java::keys;
use crate::plan::{Loss, Rank};
use crate::planner::Table;
use crate::{Planner, Result, TypeTests};

/// Everything that the specs ask to see.
pub struct Watches {
    all: Vec<Watch>,
    scopes: Vec<Scope>,
    names: Sieve,
}

/// The watches that apply to one class.
pub struct Selector<'a> {
    watches: Vec<&'a Watch>,
    /// The watches that match an instruction, which a class tends to repeat.
    matches: FxHashMap<(u8, u16), Vec<Found<'a>>>,
}

#[derive(Clone, Copy)]
struct Found<'a> {
    watch: &'a Watch,
    usage: Usage,
    how: Match,
}

impl Watches {
    pub fn new(specs: &[Spec], tests: &mut TypeTests) -> Self {
        let mut all = Vec::new();
        let mut key = keys::RULES;
        for (property, spec) in specs.iter().enumerate() {
            if spec.is_built_in_relation()
                || spec.property.method != heddle_core::property::Method::Slices
            {
                continue;
            }
            for (event, each) in spec.events.iter().enumerate() {
                let operands = each.operands.clone();
                let emitted = Emitted::of(&spec.property.events[event], each);
                all.push(Watch {
                    number: all.len(),
                    join_points: if emitted.is_some() {
                        Emitted::join_points()
                    } else {
                        each.join_points.clone()
                    },
                    when: each.when,
                    emitted,
                    condition: each.guard.as_ref().map(|guard| tests.compile(guard)),
                    action: Action::Event { property, event, operands, atomic: spec.atomic },
                });
            }
            for rule in &spec.syncs {
                let release = (&rule.release, "Edges.release", Rank::Release);
                for (side, probe, rank) in
                    [release, (&rule.acquire, "Edges.acquire", Rank::Acquire)]
                {
                    all.push(Watch {
                        number: all.len(),
                        join_points: side.join_points.clone(),
                        when: side.when,
                        emitted: None,
                        condition: side.guard.as_ref().map(|guard| tests.compile(guard)),
                        action: Action::Edge { probe, rank, on: side.on, key },
                    });
                }
                key -= 1;
            }
        }
        let names = Sieve::new(all.iter().flat_map(|watch| &watch.join_points));
        Watches { all, names, scopes: specs.iter().map(|spec| spec.scope.clone()).collect() }
    }

    /// Whether any watch applies to the class's code.
    pub fn reach(&self, options: &Scope, class: &str, in_jdk: bool) -> bool {
        self.in_class(options, class, in_jdk).next().is_some()
    }

    /// See [`Planner::answer`].
    pub fn answer(&self, question: i32, view: &View, member: Member) -> bool {
        let (number, usage) =
            (question as usize / Usage::ALL.len(), question as usize % Usage::ALL.len());
        let how = self.all.get(number).map(|watch| watch.matches(view, Usage::ALL[usage], member));
        how == Some(Match::Yes)
    }

    /// Scopes narrow where events are taken, never synchronization.
    fn in_class<'a>(
        &'a self,
        options: &Scope,
        class: &str,
        in_jdk: bool,
    ) -> impl Iterator<Item = &'a Watch> + use<'a> {
        // A JDK class needs to be named by one of the two scopes; the other must only not object.
        let contains = |spec: &Scope| {
            spec.contains(class, in_jdk) && options.contains(class, false)
                || options.contains(class, in_jdk) && spec.contains(class, false)
        };
        let in_scope: Vec<bool> = self.scopes.iter().map(contains).collect();
        let names_class = |point: &JoinPoint| matches!(point, JoinPoint::Execution(pattern) if pattern.owner().matches(class));
        let applies = |watch: &&Watch| match watch.action {
            Action::Event { property, .. } => in_scope[property],
            Action::Edge { .. } => !in_jdk || watch.join_points.iter().any(names_class),
        };
        self.all
            .iter()
            .filter(|watch| !watch.join_points.is_empty())
            .filter(applies)
            .collect::<Vec<_>>()
            .into_iter()
    }
}

impl<'a> Selector<'a> {
    pub fn new(planner: &'a Planner, class: &str, in_jdk: bool) -> Self {
        let watches = planner.watches.in_class(&planner.scope, class, in_jdk).collect();
        Selector { watches, matches: FxHashMap::default() }
    }

    pub(super) fn select(&mut self, method: &mut Method) -> Result<()> {
        if self.watches.is_empty() || !method.has_events() {
            return Ok(());
        }
        let names = &method.planner.watches.names;
        let is_written =
            !method.declaration.is(access::SYNTHETIC) && method.role != Role::Reference;
        if is_written && names.passes(method.member.name) {
            let (member, join) = (method.member, Join::method(method.member, method.is_static()));
            for found in matching(&self.watches, method.view, Usage::Execution, member) {
                found.add(method, None, member, join.clone())?;
            }
        }
        let mut places = Vec::new();
        for (at, instruction) in method.instructions() {
            if !is_join_point(method, at, instruction) {
                continue;
            }
            let (member, usage) = (method.named_by(instruction), Usage::of(instruction));
            if !names.passes(member.name) {
                continue;
            }
            let matches = self.matches.entry((instruction.opcode, instruction.argument));
            let matches = matches.or_insert_with(|| {
                let mut all = matching(&self.watches, method.view, usage, member);
                all.retain(|found| found.watch.may_pass(method, member.owner));
                all
            });
            places.extend(matches.iter().map(|&found| (at, instruction, found)));
        }
        for (at, instruction, found) in places {
            let member = method.named_by(instruction);
            found.add(method, Some(at), member, Join::instruction(instruction, member))?;
        }
        Ok(())
    }
}

fn matching<'a>(
    watches: &[&'a Watch],
    view: &View,
    usage: Usage,
    member: Member,
) -> Vec<Found<'a>> {
    let all =
        watches.iter().map(|watch| Found { watch, usage, how: watch.matches(view, usage, member) });
    all.filter(|found| found.how != Match::No).collect()
}

/// What the compiler added is no join point, and neither is `super.method()` or `this(...)`.
fn is_join_point(method: &Method, at: usize, instruction: Instruction) -> bool {
    if instruction.is_field_access() {
        return method.role != Role::Reference && !method.writes_unborn(at, instruction);
    }
    instruction.is_call() && !method.delegations.contains(&at) && {
        let called = method.named_by(instruction);
        let calls_super = instruction.opcode == op::INVOKESPECIAL
            && called.name != "<init>"
            && called.owner != method.member.owner
            && method.role != Role::Reference;
        !calls_super && !called.name.starts_with("lambda$") && !called.name.starts_with("access$")
    }
}

impl Found<'_> {
    fn add(
        &self,
        method: &mut Method,
        at: Option<usize>,
        member: Member,
        mut join: Join,
    ) -> Result<()> {
        let Member { owner, name, descriptor } = member;
        if self.how == Match::Undecidable {
            let cause = format!("a parameter of {name} has a class whose file cannot be read");
            method.skip(&cause, Loss::PossibleEvents);
            return Ok(());
        }
        if self.how == Match::Later {
            let question = self.watch.number * Usage::ALL.len() + self.usage as usize;
            let key = format!("{owner}.{name}{descriptor}?{question}");
            let index = method.planner.index(Table::Offsets, method.class.loader, &key)?;
            let [name, descriptor] = [name, descriptor].map(Expression::string);
            let [question, index] = [question as i32, index << 1].map(Expression::int);
            let arguments = [Expression::class(owner), name, descriptor, question, index];
            join.applies = Some(method.probe("Guards.matches", arguments)?);
        }
        self.watch.add(method, at, &join, at.is_some() && name == "<init>")
    }
}
