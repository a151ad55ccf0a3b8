//! One event or declared edge of a spec, and the probes that it gets at a join point.

use heddle_core::action::Kind;
use heddle_core::property::EventType;
use heddle_spec::{EventSpec, Guard, JoinPoint, MethodPattern, Operand, When};

use super::Method;
use super::join::Join;
use super::matching::{self, Match, Usage};
use crate::Result;
use crate::advice::Expression;
use crate::classfile::{Member, op};
use crate::condition::Condition;
use crate::hierarchy::View;
use crate::java::layout;
use crate::plan::{Point, Rank};

pub struct Watch {
    /// Its position among all.
    pub number: usize,
    pub join_points: Vec<JoinPoint>,
    pub when: When,
    pub condition: Option<Condition>,
    pub action: Action,
    /// The name under which the Java API emits an event that has no join point.
    pub emitted: Option<Emitted>,
}

pub struct Emitted {
    name: String,
    /// How many operands the event uses.
    operands: usize,
}

pub enum Action {
    Event { property: usize, event: usize, operands: Vec<Operand>, atomic: bool },
    Edge { probe: &'static str, rank: Rank, on: Operand, key: i32 },
}

impl Emitted {
    pub fn of(ty: &EventType, event: &EventSpec) -> Option<Emitted> {
        let guarded = event.guard.iter().flat_map(Guard::operands);
        let counts = event.operands.iter().copied().chain(guarded).map(|operand| match operand {
            Operand::Arg(index) => index + 1,
            _ => 0,
        });
        let operands = counts.max().unwrap_or(0);
        (event.join_points.is_empty() && !ty.exit)
            .then(|| Emitted { name: ty.name.clone(), operands })
    }

    pub fn join_points() -> Vec<JoinPoint> {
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
    pub(super) fn may_pass(&self, method: &Method, receiver: &str) -> bool {
        let Some(Condition::Passes(Operand::Target, test)) = self.condition else { return true };
        let mut asked = method.planner.type_tests().classes(test);
        asked.any(|class| method.view.may_overlap(receiver, &class.replace('.', "/")))
    }

    pub fn matches(&self, view: &View, usage: Usage, member: Member) -> Match {
        let points = self.join_points.iter().filter(|point| usage.fits(point));
        points.map(|point| matching::join_point(view, point, member)).max().unwrap_or(Match::No)
    }

    pub(super) fn add(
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
                let values: Option<Vec<_>> = operands.iter().map(|&each| join.load(each)).collect();
                let Some(values) = values else { return Ok(None) };
                let id = property << layout::PROPERTY_SHIFT | event << layout::EVENT_SHIFT;
                let id = Expression::int((id | values.len()) as i32);
                let site = method.plain_site(at)?;
                let type_test = match (&self.condition, operands.as_slice()) {
                    (None, [Operand::Target]) => Some(0),
                    (Some(Condition::Passes(tested, test)), [bound]) if tested == bound => {
                        Some(*test as i32).filter(|_| *bound == Operand::Target)
                    }
                    _ => None,
                };
                if let (Some(test), None, false) = (type_test, &join.applies, atomic) {
                    let rest = [Expression::int(test), id, site];
                    let call = method.probe("Events.onTarget", values.into_iter().chain(rest));
                    return Ok(Some((Rank::Event, call?)));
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
