//! Checks other specs than the recorded ones: events are matched by name, operands by source.

use heddle_core::action::{Action, Event, ObjectId, Sink, SiteId, ThreadId, Value};
use heddle_core::names::Definition;
use heddle_core::thin::Step;
use heddle_session::Names;
use heddle_spec::{Environment, Guard, Operand, Origin, Scope, Spec};
use rustc_hash::FxHashMap;

use crate::route::{Declared, Texts, declared, needs_jvm};
use crate::{Consumer, Error};

/// Which wanted events each recorded event gives.
pub struct Matching {
    /// By recorded property and event.
    routes: Vec<Vec<Vec<Route>>>,
    /// For each wanted property, the recorded one that is the same built-in check.
    checks: Vec<Option<u16>>,
    /// For each wanted property, where its counts of what was not logged are among the recorded.
    counters: Vec<Option<usize>>,
    pub caveats: Vec<String>,
}

struct Route {
    property: u16,
    event: u16,
    /// The source of each recorded operand, as the wanted event sees it.
    offered: Vec<Operand>,
    /// Where each wanted operand is among the recorded ones.
    picks: Vec<usize>,
    guard: Option<Guard>,
    /// Whether other recorded events give the same wanted one, perhaps for the same call.
    shared: bool,
}

impl Matching {
    pub fn new(recorded: &[Spec], specs: &[Spec]) -> Result<Matching, Error> {
        let blank = |spec: &Spec| spec.events.iter().map(|_| Vec::new()).collect();
        let is_check = |spec: &Spec| spec.origin == Origin::BuiltIn && spec.property.dfa.is_none();
        let same = |spec: &Spec| {
            let is_same = |it: &Spec| is_check(it) && it.property.name == spec.property.name;
            recorded.iter().position(is_same).filter(|_| is_check(spec))
        };
        let counted = |spec: &Spec| spec.property.events.len() + 1;
        let counters = specs.iter().flat_map(|spec| {
            let same = same(spec).filter(|&same| recorded[same].source == spec.source);
            let first = same.map(|same| recorded[..same].iter().map(counted).sum::<usize>());
            (0..counted(spec)).map(move |at| first.map(|first| first + at))
        });
        let mut matching = Matching {
            routes: recorded.iter().map(blank).collect(),
            checks: specs.iter().map(|spec| same(spec).map(|same| same as u16)).collect(),
            counters: counters.collect(),
            caveats: Vec::new(),
        };
        // Releases differ in their built-in checks, and in the calls that those take.
        let has_checks = matching.checks.iter().any(Option::is_some);
        for spec in specs.iter().filter(|it| has_checks && is_check(it) && same(it).is_none()) {
            matching
                .caveats
                .push(format!("{}: the run was recorded without it", spec.property.name));
        }
        for wanted in declared(specs) {
            if has_checks && is_check(wanted.spec) {
                matching.carry_over(wanted, recorded);
                continue;
            }
            matching.supply(wanted, recorded).map_err(|cause| Error::Unsupplied {
                property: wanted.spec.property.name.clone(),
                event: wanted.kind.name.clone(),
                cause,
            })?;
        }
        for spec in specs {
            let ran = |other: &Spec| other.syncs == spec.syncs && other.atomic >= spec.atomic;
            if (spec.atomic || !spec.syncs.is_empty()) && !recorded.iter().any(ran) {
                let name = &spec.property.name;
                let caveat = "`[[sync]]` and `atomic` act only in a live run, and add no edge here";
                matching.caveats.push(format!("{name}: {caveat}"));
            }
        }
        Ok(matching)
    }

    pub fn to<C>(self, consumer: &mut C) -> Rematched<'_, C> {
        let (texts, names, calls, operands) = Default::default();
        let Matching { routes, checks, counters, .. } = self;
        Rematched { routes, checks, counters, texts, names, calls, operands, consumer }
    }

    /// Takes an event of a built-in check as that check recorded it.
    fn carry_over(&mut self, wanted: Declared<'_>, recorded: &[Spec]) {
        let Declared { property, event, .. } = wanted;
        let is_same = |offer: &Declared| {
            Some(offer.property) == self.checks[usize::from(property)]
                && offer.kind.name == wanted.kind.name
                && offer.source.operands.len() == wanted.source.operands.len()
        };
        if let Some(offer) = declared(recorded).find(is_same) {
            let offered = offer.source.operands.clone();
            let picks = (0..offered.len()).collect();
            let route = Route { property, event, offered, picks, guard: None, shared: false };
            self.routes[usize::from(offer.property)][usize::from(offer.event)].push(route);
        }
    }

    fn supply(&mut self, wanted: Declared<'_>, recorded: &[Spec]) -> Result<(), String> {
        let mut suppliers: Vec<(Declared<'_>, Route)> = Vec::new();
        let mut refusal = None;
        for offer in declared(recorded).filter(|offer| offer.kind.name == wanted.kind.name) {
            match Route::new(offer, wanted) {
                Ok(route) => suppliers.push((offer, route)),
                Err(cause) => refusal = refusal.or(Some(cause)),
            }
        }
        if suppliers.is_empty() {
            return Err(refusal.unwrap_or_else(|| no_such_event(recorded)));
        }
        // A namesake comes first, since by-name events are told apart by nothing else.
        let namesake = |offer: Declared<'_>| offer.spec.property.name == wanted.spec.property.name;
        suppliers.sort_by_key(|&(offer, _)| !namesake(offer));
        let by_name = wanted.source.join_points.is_empty();
        let whole = |offer| covers(offer, wanted) && (namesake(offer) || !by_name);
        if let Some(index) = suppliers.iter().position(|&(offer, _)| whole(offer)) {
            suppliers = vec![suppliers.swap_remove(index)];
        } else if !by_name {
            let (name, event) = (&wanted.spec.property.name, &wanted.kind.name);
            let from: Vec<_> =
                suppliers.iter().map(|(offer, _)| &*offer.spec.property.name).collect();
            self.caveats.push(format!(
                "{name}: `{event}` is taken as recorded for {}, with another join point, `when`, \
                 `if` or scope",
                from.join(" and ")
            ));
        }
        let shared = suppliers.len() > 1;
        for (offer, route) in suppliers {
            let routes = &mut self.routes[usize::from(offer.property)][usize::from(offer.event)];
            routes.push(Route { shared, ..route });
        }
        Ok(())
    }
}

/// Whether every occurrence of `wanted` was recorded as `offer`, and at the same moment.
fn covers(offer: Declared<'_>, wanted: Declared<'_>) -> bool {
    let (theirs, ours) = (offer.source, wanted.source);
    (theirs.join_points == ours.join_points && theirs.when == ours.when)
        && (theirs.guard.is_none() || theirs.guard == ours.guard)
        && (offer.spec.scope == Scope::default() || offer.spec.scope == wanted.spec.scope)
}

fn no_such_event(recorded: &[Spec]) -> String {
    let mut names: Vec<_> = declared(recorded).map(|offer| &*offer.kind.name).collect();
    names.sort_unstable();
    names.dedup();
    format!("no event was recorded under that name; there are {}", names.join(", "))
}

impl Route {
    fn new(offer: Declared<'_>, wanted: Declared<'_>) -> Result<Route, String> {
        let recorded = &offer.source.operands;
        let by_position =
            wanted.source.join_points.is_empty() && !offer.source.join_points.is_empty();
        let offered: Vec<_> = match by_position {
            true => (0..recorded.len()).map(Operand::Arg).collect(),
            false => recorded.clone(),
        };
        let pick = |operand: &Operand| {
            let thread = || recorded.iter().position(|r| r == operand && *r == Operand::Thread);
            offered.iter().position(|o| o == operand).or_else(thread).ok_or_else(|| {
                let has: Vec<_> = offered.iter().map(Operand::to_string).collect();
                let has = if has.is_empty() { "none".into() } else { has.join(", ") };
                let name = &offer.spec.property.name;
                format!("it needs `{operand}`, and the operands that `{name}` recorded are: {has}")
            })
        };
        let picks = wanted.source.operands.iter().map(pick).collect::<Result<_, _>>()?;
        let applied = !by_position && offer.source.guard == wanted.source.guard;
        let guard = wanted.source.guard.clone().filter(|_| !applied);
        if let Some(guard) = &guard {
            if needs_jvm(guard) {
                return Err(
                    "its `if` asks about locks or classes, which only a live run knows".into()
                );
            }
            guard.operands().iter().try_for_each(|operand| pick(operand).map(drop))?;
        }
        let Declared { property, event, .. } = wanted;
        Ok(Route { property, event, offered, picks, guard, shared: false })
    }
}

pub struct Rematched<'a, C> {
    routes: Vec<Vec<Vec<Route>>>,
    checks: Vec<Option<u16>>,
    counters: Vec<Option<usize>>,
    texts: Texts,
    names: Names,
    /// For each thread, its last call that gave each wanted event through a shared route.
    calls: Vec<FxHashMap<(u16, u16), Call>>,
    operands: Vec<Value>,
    consumer: &'a mut C,
}

#[derive(Default)]
struct Call {
    site: Option<SiteId>,
    operands: Vec<Value>,
    /// The recorded properties that have logged it.
    loggers: Vec<u16>,
}

impl Call {
    /// Whether `event` is another property's record of this call. If not, it is the next call.
    fn repeats(&mut self, event: Event<'_>, operands: &[Value], names: &Names) -> bool {
        let here = |site| site == event.site || names.location(site) == names.location(event.site);
        let repeats = !self.loggers.contains(&event.property)
            && self.operands == operands
            && self.site.is_some_and(here);
        if !repeats {
            self.site = Some(event.site);
            operands.clone_into(&mut self.operands);
            self.loggers.clear();
        }
        self.loggers.push(event.property);
        repeats
    }
}

impl<C: Consumer> Rematched<'_, C> {
    fn event(&mut self, thread: ThreadId, event: Event<'_>) {
        for route in &self.routes[usize::from(event.property)][usize::from(event.event)] {
            let facts =
                Facts { offered: &route.offered, values: event.operands, texts: &self.texts };
            if route.guard.as_ref().is_some_and(|guard| !guard.eval(&facts)) {
                continue;
            }
            self.operands.clear();
            self.operands.extend(route.picks.iter().map(|&pick| event.operands[pick]));
            if route.shared {
                let calls = heddle_core::entry(&mut self.calls, thread.0);
                let call = calls.entry((route.property, route.event)).or_default();
                if call.repeats(event, &self.operands, &self.names) {
                    continue;
                }
            }
            for &operand in &self.operands {
                if let (Value::Text(hash), Some(text)) = (operand, self.texts.of(operand)) {
                    self.consumer.text(hash, text);
                }
            }
            let (property, site, operands) = (route.property, event.site, &self.operands[..]);
            let event = Event { property, event: route.event, site, operands };
            self.consumer.act(thread, Action::Event(event));
        }
    }

    fn shares_routes(&self) -> bool {
        self.routes.iter().flatten().flatten().any(|route| route.shared)
    }
}

impl<C: Consumer> Sink for Rematched<'_, C> {
    #[inline]
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Event(event) => return self.event(thread, event),
            Action::End => heddle_core::entry(&mut self.calls, thread.0).clear(),
            _ => {}
        }
        self.consumer.act(thread, action);
    }

    fn thin(&mut self, thread: ThreadId, mut step: Step<'_>) {
        if let Step::HandOver { event, .. } = &mut step {
            let wanted = self.checks.iter().position(|&check| check == Some(event.property));
            let Some(wanted) = wanted else { return };
            event.property = wanted as u16;
        }
        self.consumer.thin(thread, step);
    }

    fn unlogged(&mut self, counts: &[u64]) {
        let wanted = self.counters.iter().map(|at| at.map_or(0, |at| counts[at]));
        self.consumer.unlogged(&wanted.collect::<Vec<_>>());
    }

    fn free(&mut self, id: ObjectId) {
        self.consumer.free(id);
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.texts.add(hash, text);
    }
}

impl<C: Consumer> Consumer for Rematched<'_, C> {
    fn define(&mut self, definition: Definition) {
        if let Definition::Site(site, location) = &definition {
            self.names.define_site(*site, location);
        }
        self.consumer.define(definition);
    }

    fn incomplete(&mut self, reason: &str) {
        self.consumer.incomplete(reason);
    }

    fn needs_names_first(&self) -> bool {
        self.shares_routes() || self.consumer.needs_names_first()
    }

    fn is_done(&self) -> bool {
        self.consumer.is_done()
    }
}

struct Facts<'a> {
    offered: &'a [Operand],
    values: &'a [Value],
    texts: &'a Texts,
}

impl Environment for Facts<'_> {
    fn value(&self, operand: Operand) -> Option<Value> {
        self.offered.iter().position(|&offered| offered == operand).map(|index| self.values[index])
    }

    /// Only equality with the event's own operands can matter, so no hash has to be computed.
    fn text(&self, text: &str) -> Value {
        let equal = self.values.iter().copied().find(|&value| self.texts.of(value) == Some(text));
        let other = || (0..).map(Value::Text).find(|value| !self.values.contains(value));
        equal.or_else(other).unwrap_or(Value::Null)
    }
}
