//! Which slices there are, and where a new one begins.
//!
//! As in Chen and Rosu, the slice of a binding is the events whose bindings it includes. Only
//! bindings that events connect are slices, and only from their first creation event on. So a new
//! slice can arise only at an instance's first event, or its first creation event.

use rustc_hash::FxHashSet;

use super::cohort::Standing;
use super::findings::Clash;
use super::history::last_of_each_type;
use super::instance::{Flag, InstanceId, ROOT, Role};
use super::lattice::{Binding, Ids};
use super::{Checker, Memory};
use crate::limits::Limit;
use crate::store::bits;
use crate::timeline::{Now, Observer, Record, Timeline};

/// The event that forms slices. It is not yet in any history, and has moved no monitor.
#[derive(Clone, Copy)]
struct Cause<'a> {
    record: Record,
    now: Now<'a>,
    /// Its instance, if it is the first creation event there.
    newly_created: Option<InstanceId>,
}

impl Checker {
    /// Forms the slices that the current event, on `id`, is the first to connect or to start.
    #[inline(never)]
    pub(super) fn connect(&mut self, id: InstanceId, creates: bool, record: Record, now: Now<'_>) {
        if !self.memory.lattice.new_hubs.is_empty() {
            self.enlist_under_new_hubs(now.timeline);
        }
        let lattice = &mut self.memory.lattice;
        let instance = &mut lattice[id];
        instance.set(Flag::Seen);
        if creates {
            instance.set(Flag::Created);
        }
        if !self.forms_late {
            instance.set_role(Role::Slice(self.monitor.waiting));
            self.slices += 1;
            return;
        }
        let cause = Cause { record, now, newly_created: creates.then_some(id) };
        let connects = creates || !instance.parts().is_empty();
        let spreads = connects && (id == ROOT || !lattice.shape(id).bridges.is_empty());
        if !lattice[id].is_slice() && !lattice.all_sources(id, |source| !source.is(Flag::Created)) {
            self.form(id, cause);
        }
        if spreads {
            self.form_above(id, cause);
        }
    }

    /// A property with no parameters has its one slice even if only `exit` starts it.
    pub(super) fn start_at_exit(&mut self) {
        let starts = self.property.events.iter().any(|event| event.exit && event.creates);
        let root = &mut self.memory.lattice[ROOT];
        if starts && self.property.parameters.is_empty() && !root.is_slice() {
            root.set_role(Role::Slice(self.monitor.waiting));
            self.slices += 1;
        }
    }

    #[cold]
    pub(super) fn enlist_under_new_hubs(&mut self, timeline: &Timeline) {
        while let Some(hub) = self.memory.lattice.new_hubs.pop() {
            let slices: Vec<InstanceId> =
                self.memory.lattice.slices_of(hub).filter(|&s| s != hub).collect();
            for slice in slices {
                let standing = Standing { suspect: false, ..self.standing(slice) };
                let warnings = self.warnings_of(slice);
                warnings.into_iter().for_each(|warning| self.taint(slice, warning));
                if let Some(group) = self.memory.lattice[slice].group() {
                    self.memory.cohorts.leave(group);
                }
                self.enlist(slice, standing, timeline);
            }
        }
    }

    #[inline(never)]
    fn form_above(&mut self, id: InstanceId, cause: Cause<'_>) {
        for binding in self.connected_above(id) {
            let lattice = &mut self.memory.lattice;
            let started = lattice.shapes.iter().any(|shape| {
                shape.events != 0
                    && shape.parameters & !binding.parameters == 0
                    && (lattice.find(&binding.restrict(shape.parameters)))
                        .is_some_and(|source| lattice[source].is(Flag::Created))
            });
            if !started {
                continue;
            }
            let slice = lattice.obtain(&binding);
            self.enlist_under_new_hubs(cause.now.timeline);
            match slice {
                Some(slice) if self.memory.lattice[slice].is_slice() => {}
                Some(slice) => self.form(slice, cause),
                None => self.refuse_value(),
            }
        }
    }

    /// The bindings strictly above `id` that events connect, smallest first.
    fn connected_above(&self, id: InstanceId) -> Vec<Binding> {
        let lattice = &self.memory.lattice;
        let mut found = vec![lattice.binding(id)];
        if id == ROOT {
            let seen = lattice.instances.iter().skip(1).filter(|(_, other)| other.is(Flag::Seen));
            found.extend(seen.map(|(other, _)| lattice.binding(other)));
        }
        let mut known: FxHashSet<Binding> = found[1..].iter().cloned().collect();
        let mut next = 0;
        while let Some(binding) = found.get(next).cloned() {
            next += 1;
            for shape in lattice.shapes.iter().filter(|shape| shape.events != 0) {
                let shared = bits(shape.parameters & binding.parameters).map(|p| binding.anchor(p));
                let anchor = shared.min_by_key(|&anchor| lattice.upper_count(anchor));
                let (Some(anchor), 1..) = (anchor, shape.parameters & !binding.parameters) else {
                    continue;
                };
                let others = lattice.uppers_binding(anchor, shape.parameters);
                let seen = others.filter(|&other| lattice[other].is(Flag::Seen));
                let joined = seen.filter_map(|other| binding.join(&lattice.binding(other)));
                found.extend(joined.filter(|joined| known.insert(joined.clone())));
            }
        }
        found.remove(0);
        found.sort_by_key(|binding| binding.anchors.len());
        found
    }

    #[inline]
    fn form(&mut self, slice: InstanceId, cause: Cause<'_>) {
        self.slices += 1;
        let (lattice, now) = (&self.memory.lattice, cause.now);
        let started = |source: InstanceId| {
            Some(source) != cause.newly_created && lattice[source].is(Flag::Created)
        };
        if lattice.sources(slice).any(started) {
            return self.form_started(slice, cause);
        }
        if !lattice.all_sources(slice, |source| source.precedes(now)) {
            self.compare_past(slice, cause);
        }
        let standing = Standing { state: self.monitor.waiting, violation: None, suspect: false };
        self.enlist(slice, standing, now.timeline);
    }

    /// Forms a slice whose creation event is in the past.
    #[inline(never)]
    fn form_started(&mut self, slice: InstanceId, cause: Cause<'_>) {
        let (lattice, timeline) = (&self.memory.lattice, cause.now.timeline);
        let eventful = lattice.sources(slice).filter(|&source| lattice[source].run.is_some());
        let parameters = eventful.fold(0, |all, source| all | lattice.shape(source).parameters);
        let twin = lattice.find(&lattice.binding(slice).restrict(parameters));
        let (standing, fatal) = match twin.filter(|&twin| lattice[twin].is_slice()) {
            Some(twin) => {
                self.inherit(slice, twin);
                (self.standing(twin), None)
            }
            None => {
                let replayed = self.replay(slice, cause.record.seq() - 1);
                self.compare_past(slice, cause);
                replayed
            }
        };
        self.enlist(slice, Standing { suspect: false, ..standing }, timeline);
        if let Some(at) = fatal {
            self.violate(slice, standing.state, at, timeline);
        } else if let Some(key) = standing.violation {
            self.with_ledger(|checker, ledger| {
                ledger.violation(key, 1, || checker.violation(slice, u64::MAX, None, timeline));
            });
        }
    }

    pub(super) fn inherit(&mut self, slice: InstanceId, from: InstanceId) {
        if let Some(track) = self.memory.lattice[from].track().cloned() {
            self.memory.lattice.edit(slice, |instance| *instance.track_mut() = track);
        }
        self.warnings_of(from).into_iter().for_each(|warning| self.taint(slice, warning));
    }

    /// Compares the past events of a new slice with each other, but for pairs that happen before
    /// its start.
    #[inline(never)]
    fn compare_past(&mut self, slice: InstanceId, cause: Cause<'_>) {
        let (Memory { lattice, words, .. }, timeline) = (&self.memory, cause.now.timeline);
        let eventful = lattice.sources(slice).filter(|&source| lattice[source].run.is_some());
        let types = eventful.fold(0, |types, source| types | lattice.shape(source).events);
        if bits(types).all(|event| self.rules[event].dependent & types == 0) {
            return;
        }
        let (mut past, mut older) = (Vec::new(), Vec::new());
        for source in lattice.sources(slice).map(|source| &lattice[source]) {
            let mut records = source.records(words);
            past.extend(
                records.by_ref().take(2 * self.limits.history.max(crate::limits::EXACT_EVENTS)),
            );
            older.extend(records.next().into_iter().chain(source.floor()));
        }
        past.extend(&older);
        past.sort_unstable_by_key(|record| record.seq());
        self.restore_order(&mut past, timeline);
        let start =
            past.iter().copied().find(|&record| self.creates(record)).unwrap_or(cause.record);
        let outside = |r: Record| r.seq() < start.seq() && timeline.then(start).sees(r.span());
        if !older.into_iter().all(outside) {
            self.ledger.hit(Limit::History);
            if self.property.dfa.is_some() {
                self.memory.lattice.edit(slice, |instance| instance.track_mut().inexact = true);
            }
        }
        for (index, &later) in past.iter().enumerate() {
            let (types, observer) = (self.rules[later.event()].dependent, timeline.then(later));
            let dependent =
                past[..index].iter().filter(|earlier| types >> earlier.event() & 1 != 0);
            let relevant = dependent.filter(|&&earlier| !(outside(later) && outside(earlier)));
            let unordered = relevant.filter(|earlier| !observer.sees(earlier.span()));
            self.found.extend(unordered.map(|&earlier| Clash {
                earlier,
                slice: Some(slice),
                cohort: None,
            }));
            if !self.found.is_empty() {
                self.report(later, None, timeline);
            }
        }
    }

    /// Makes `slice` one, in the cohort of its hubs if it has any.
    fn enlist(&mut self, slice: InstanceId, standing: Standing, timeline: &Timeline) {
        let Memory { lattice, cohorts, words, .. } = &mut self.memory;
        let (mut hubs, mut eventful) = (Ids::new(), Ids::new());
        lattice.sources(slice).for_each(|source| {
            if source != slice && lattice[source].is(Flag::Hub) {
                hubs.push(source);
            } else if lattice[source].run.is_some() {
                eventful.push(source);
            }
        });
        if hubs.is_empty() {
            lattice[slice].set_role(Role::Slice(standing.state));
            return self.stand(slice, standing);
        }
        let (cohort, new) = cohorts.obtain(&hubs, slice);
        if new {
            hubs.iter()
                .for_each(|&hub| lattice.edit(hub, |hub| hub.rare_mut().cohorts.push(cohort)));
        }
        lattice[slice].set_role(Role::Member(cohorts.enter(cohort, standing)));
        let frontier = &mut cohorts.cohorts[cohort].frontier;
        for source in eventful {
            let source = &lattice.instances[source];
            let records = source.records(words).chain(source.floor());
            let insert =
                |record| frontier.insert(record, slice, timeline.then(record), &mut lattice.room);
            if source.is(Flag::Tangled) {
                let mut records: Vec<Record> = records.collect();
                records.sort_unstable_by_key(|record| record.seq());
                records.into_iter().for_each(insert);
            } else {
                last_of_each_type(records, &mut 0).for_each(insert);
            }
            frontier.lose(source.rare().map_or(0, |rare| rare.floor.lost()));
        }
    }
}
