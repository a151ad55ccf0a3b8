//! The join points of the specs: their events, and the edges of their `[[sync]]` rules.

use std::cell::OnceCell;

use heddle_core::action::Kind;
use heddle_core::property::EventType;
use heddle_spec::{EventSpec, Guard, JoinPoint, MethodPattern, Operand, Origin, Scope, Spec, When};
use rustc_hash::FxHashMap;

use super::cursors::StandIns;
use super::join::Join;
use super::matching::{self, Match, Usage};
use super::{Method, Role};
use crate::advice::Expression;
use crate::classfile::{Instruction, Member, access, op};
use crate::condition::Condition;
use crate::hierarchy::View;
use crate::java::keys;
use crate::plan::{Loss, Point, Rank};
use crate::planner::Table;
use crate::{Planner, Result, TypeTests};

/// Everything that the specs ask to see.
pub struct Watches {
    all: Vec<Watch>,
    scopes: Vec<Scope>,
}

struct Watch {
    /// Its position among all.
    number: usize,
    join_points: Vec<JoinPoint>,
    when: When,
    condition: Option<Condition>,
    /// A built-in relation: fewer of its events can only mean fewer findings.
    incidental: bool,
    action: Action,
    /// The name under which the Java API emits an event that has no join point.
    emitted: Option<Emitted>,
}

struct Emitted {
    name: String,
    /// How many operands the event uses.
    operands: usize,
}

enum Action {
    Event { property: usize, event: usize, operands: Vec<Operand>, atomic: bool },
    Edge { probe: &'static str, rank: Rank, on: Operand, key: i32 },
}

/// The watches that apply to one class.
pub struct Selector<'a> {
    watches: Vec<&'a Watch>,
    /// The watches that match an instruction, which a class tends to repeat.
    matches: FxHashMap<(u8, u16), Vec<Found<'a>>>,
}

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
                    incidental: spec.origin == Origin::BuiltIn && spec.property.dfa.is_none(),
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
                        incidental: false,
                        action: Action::Edge { probe, rank, on: side.on, key },
                    });
                }
                key -= 1;
            }
        }
        Watches { all, scopes: specs.iter().map(|spec| spec.scope.clone()).collect() }
    }

    /// Whether any watch applies to the class's code.
    pub fn reach(&self, options: &Scope, class: &str, in_jdk: bool) -> bool {
        self.in_class(options, class, in_jdk).next().is_some()
    }

    /// Whether events may be taken inside the JDK's collections.
    pub fn may_reach_java(&self, options: &Scope) -> bool {
        self.scopes.iter().chain([options]).any(Scope::may_reach_java)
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
        // A bridge only repeats a call that has been seen already, and the private methods behind a
        // method reference only construct and serialize it.
        let is_bridge = method.declaration.is(access::BRIDGE) && method.role != Role::Reference;
        let serializes = method.role == Role::Reference && method.declaration.is(access::PRIVATE);
        if self.watches.is_empty() || is_bridge || serializes {
            return Ok(());
        }
        if !method.declaration.is(access::SYNTHETIC) && method.role != Role::Reference {
            let (member, join) = (method.member, Join::method(method.member, method.is_static()));
            for found in matching(&self.watches, method.view, Usage::Execution, member) {
                found.add(method, None, member, join.clone())?;
            }
        }
        let confined = OnceCell::new();
        let mut stand_ins = StandIns::default();
        for (at, instruction) in method.instructions() {
            if !is_join_point(method, at, instruction) {
                continue;
            }
            let (member, usage) = (method.named_by(instruction), Usage::of(instruction));
            let matches = self.matches.entry((instruction.opcode, instruction.argument));
            let matches = matches.or_insert_with(|| {
                let mut all = matching(&self.watches, method.view, usage, member);
                all.retain(|found| found.watch.may_pass(method, member.owner));
                all
            });
            for found in matches {
                if found.watch.ignores_confined()
                    && confined.get_or_init(|| method.confined_calls()).contains(&at)
                {
                    continue;
                }
                let mut join = Join::instruction(instruction, member);
                if let Action::Event { operands, .. } = &found.watch.action {
                    join.stand_in = stand_ins.at(method, at, operands)?;
                }
                found.add(method, Some(at), member, join)?;
            }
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

impl Emitted {
    fn of(ty: &EventType, event: &EventSpec) -> Option<Emitted> {
        let guarded = event.guard.iter().flat_map(Guard::operands);
        let counts = event.operands.iter().copied().chain(guarded).map(|operand| match operand {
            Operand::Arg(index) => index + 1,
            _ => 0,
        });
        let operands = counts.max().unwrap_or(0);
        (event.join_points.is_empty() && !ty.exit)
            .then(|| Emitted { name: ty.name.clone(), operands })
    }

    fn join_points() -> Vec<JoinPoint> {
        MethodPattern::parse("io.heddle.Heddle.emit(String, ..)")
            .map(JoinPoint::Call)
            .into_iter()
            .collect()
    }

    /// Whether the call of `emit` fires this event, and what it hands over.
    fn unpack(&self, method: &Method, call: &Join) -> Result<(Expression, Join)> {
        let given = call.arguments.iter().cloned();
        let wanted = [Expression::string(&self.name), Expression::int(self.operands as i32)];
        let operand = |index| {
            method
                .probe("Api.operand", given.clone().skip(1).chain([Expression::int(index as i32)]))
        };
        let arguments = (0..self.operands).map(operand).collect::<Result<_>>()?;
        Ok((method.probe("Api.emits", given.chain(wanted))?, Join { arguments, ..Join::default() }))
    }
}

impl Watch {
    /// False if the guard asks for a type that no instance of the receiver's class can have.
    fn may_pass(&self, method: &Method, receiver: &str) -> bool {
        let Some(Condition::Passes(Operand::Target, test)) = self.condition else { return true };
        let mut asked = method.planner.type_tests().classes(test);
        asked.any(|class| method.view.may_overlap(receiver, &class.replace('.', "/")))
    }

    /// Whether an event on an object that only one thread can reach is of no consequence.
    fn ignores_confined(&self) -> bool {
        self.incidental
            && matches!(&self.action, Action::Event { operands, .. } if operands == &[Operand::Target])
    }

    fn matches(&self, view: &View, usage: Usage, member: Member) -> Match {
        let points = self.join_points.iter().filter(|point| usage.fits(point));
        points.map(|point| matching::join_point(view, point, member)).max().unwrap_or(Match::No)
    }

    fn add(
        &self,
        method: &mut Method,
        at: Option<usize>,
        join: &Join,
        constructs: bool,
    ) -> Result<()> {
        let points = match self.when {
            When::Before => &[Point::Before],
            When::After => &[Point::After],
            When::Thrown => &[Point::Thrown],
            When::Finally => Point::FINALLY,
        };
        let mut added = false;
        for &point in points {
            let join = match point {
                Point::Before => join.before(constructs),
                Point::After => join.clone(),
                Point::Thrown => join.thrown(constructs),
            };
            // With a null receiver the call is about to fail, or has: it is not made.
            let may_be_null = at.is_some() && point != Point::After;
            if let Some((rank, statement)) = self.statement(method, at, &join, may_be_null)? {
                method.edit(at).add(&[point], rank, statement);
                method.edit(at).incidental += usize::from(self.incidental);
                added = true;
            }
        }
        if let (Action::Event { property, atomic: true, .. }, true) = (&self.action, added) {
            let site = method.sync_site(at, Kind::Declared)?;
            let enter = method
                .probe("Atomically.enter", [Expression::int(*property as i32), site.clone()])?;
            let token = method.keep(at, Rank::Acquire, enter);
            method.call((at, Point::FINALLY, Rank::Release), "Atomically.leave", [token, site])?;
        }
        Ok(())
    }

    /// `None` if the join point lacks an operand.
    fn statement(
        &self,
        method: &Method,
        at: Option<usize>,
        join: &Join,
        may_be_null: bool,
    ) -> Result<Option<(Rank, Expression)>> {
        match &self.action {
            Action::Edge { probe, rank, on, key } => {
                let Some(subject) = join.load(*on) else { return Ok(None) };
                let guard = self.guard(method, join, may_be_null)?;
                let subject = method.probe("Guards.when", [guard, subject.boxed()])?;
                let arguments =
                    [subject, Expression::int(*key), method.sync_site(at, Kind::Declared)?];
                Ok(Some((*rank, method.probe(probe, arguments)?)))
            }
            Action::Event { property, event, operands, atomic } => {
                let emitted =
                    self.emitted.as_ref().map(|it| it.unpack(method, join)).transpose()?;
                let join = emitted.as_ref().map_or(join, |(_, unpacked)| unpacked);
                let values: Option<Vec<_>> =
                    operands.iter().map(|&each| join.bound(each)).collect();
                let Some(values) = values else { return Ok(None) };
                let id = Expression::int((property << 16 | event << 8 | values.len()) as i32);
                let site = Expression::int(method.site(at)?.0 as i32);
                let type_test = match self.condition {
                    None => Some(0),
                    Some(Condition::Passes(Operand::Target, test)) => Some(test as i32),
                    Some(_) => None,
                };
                if let (Some(test), [Operand::Target], None, false) =
                    (type_test, operands.as_slice(), &join.applies, atomic)
                {
                    let arguments = values.into_iter().chain([Expression::int(test), id, site]);
                    return Ok(Some((Rank::Event, method.probe("Events.onTarget", arguments)?)));
                }
                let mut guard = self.guard(method, join, may_be_null)?;
                if *atomic {
                    let held =
                        method.probe("Atomically.isHeld", [Expression::int(*property as i32)])?;
                    guard = guard.combine(op::IAND, held);
                }
                if let Some((fires, _)) = &emitted {
                    guard = guard.combine(op::IAND, fires.clone());
                }
                if matches!(values.len(), 1 | 2) && values.iter().all(Expression::is_reference) {
                    let probe = if values.len() == 1 { "Events.on" } else { "Events.onPair" };
                    let arguments = [guard].into_iter().chain(values).chain([id, site]);
                    return Ok(Some((Rank::Event, method.probe(probe, arguments)?)));
                }
                let mut event = method.probe("Events.begin", [guard, id, site])?;
                for value in values {
                    event = method.probe(adder(&value), [event, value])?;
                }
                Ok(Some((Rank::Event, method.probe("Events.commit", [event])?)))
            }
        }
    }

    fn guard(&self, method: &Method, join: &Join, may_be_null: bool) -> Result<Expression> {
        let guard = match &self.condition {
            Some(condition) => {
                condition.code(&method.planner.probes, &|operand| join.load(operand))?
            }
            None => Expression::boolean(true),
        };
        let guard =
            join.applies.iter().fold(guard, |guard, it| guard.combine(op::IAND, it.clone()));
        match join.target.clone().filter(|_| may_be_null) {
            Some(target) => {
                Ok(guard.combine(op::IAND, method.probe("Guards.isNull", [target])?.not()))
            }
            None => Ok(guard),
        }
    }
}

fn adder(value: &Expression) -> &'static str {
    match value.sort() {
        b'L' => "Events.addObject",
        b'Z' => "Events.addBoolean",
        b'C' => "Events.addChar",
        b'F' | b'D' => "Events.addDouble",
        _ => "Events.addLong",
    }
}
