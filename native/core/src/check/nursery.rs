//! Slices that are too young to need instances.
//!
//! A slice is *young* while its events are one run that has violated nothing: a creation event on a
//! new object, then events on that object alone. The creation event may also bind a *parent*, as
//! an iterator's does its collection. It then followed all of the parent's events, and the parent
//! has had none since. So a young slice has nothing to compare, and one order.
//!
//! Before anything else happens to it or its parent, it *matures*, together with its siblings, into
//! the instances that it would have had all along.
//!
//! A loop that is run again and again leaves *twins*: siblings whose objects are gone, with the same
//! events in the same thread. The latest stays, and the others retire at once, as a sweep would have
//! them do.

use smallvec::smallvec;

use super::cohort::Standing;
use super::instance::{Flag, Role};
use super::lattice::{Binding, FRONT};
use super::words::Run;
use super::{Checker, Memory};
use crate::action::{ClassId, ObjectId, Value};
use crate::limits::Limits;
use crate::property::Property;
use crate::store::{IdMap, NONE, Slab};
use crate::timeline::{Now, Record, Timeline};

/// How many of its older siblings a slice is compared with to find a twin.
const TWIN_SEARCH: usize = 4;

#[derive(Default)]
pub struct Nursery {
    young: Slab<Young>,
    by_object: IdMap,
    /// The youngest child of each parent's anchor.
    by_parent: IdMap,
}

#[derive(Clone, Copy)]
struct Young {
    run: Run,
    state: u32,
    object: ObjectId,
    class: ClassId,
    freed: bool,
    /// How many siblings came before it, as far as that fits.
    rank: u8,
    /// How many twins it stands for besides itself.
    twins: u16,
    /// An anchor, or `NONE`.
    parent: u32,
    /// The next older child of the parent, or `NONE`.
    sibling: u32,
}

impl Nursery {
    /// The parameter whose objects can be young: the last, if only events that bind all of one or
    /// two parameters start slices, and no event is in every slice.
    pub fn parameter(property: &Property) -> Option<usize> {
        let arity = property.parameters.len();
        let mut events = property.events.iter().filter(|event| !event.exit);
        let fit = events.all(|e| e.binds.len() == arity || !(e.binds.is_empty() || e.creates));
        (fit && matches!(arity, 1 | 2)).then(|| arity - 1)
    }

    /// The least rank of a twin that retires. The siblings before it keep short runs exact, and make
    /// their parent a hub, which only one with events of its own can be.
    pub fn twin_rank(property: &Property, limits: &Limits) -> Option<u8> {
        let rank = limits.history.clamp(FRONT + 1, u8::MAX.into()) as u8;
        property.events.iter().any(|event| !event.exit && event.binds == [0]).then_some(rank)
    }

    pub fn is_parent(&self, anchor: u32) -> bool {
        self.by_parent.get(anchor).is_some()
    }

    pub fn runs(&self) -> impl Iterator<Item = Run> {
        self.young.iter().map(|(_, young)| young.run)
    }

    /// How many places a sweep has to visit.
    pub fn size(&self) -> usize {
        self.young.bound()
    }

    pub fn bytes(&self) -> usize {
        self.young.bytes() + self.by_object.bytes() + self.by_parent.bytes()
    }

    /// The slice at `index` and its older siblings.
    fn brood(&self, index: u32) -> impl Iterator<Item = &Young> {
        let sibling = |young: &&Young| (young.sibling != NONE).then(|| &self.young[young.sibling]);
        std::iter::successors(Some(&self.young[index]), sibling)
    }

    /// The youngest of the siblings of the slice at `index`, itself included.
    fn youngest(&self, index: u32) -> u32 {
        self.by_parent.get(self.young[index].parent).unwrap_or(index)
    }

    /// Lets the freed slice at `index` stand for an older twin, if it has one of at least this rank.
    #[inline]
    fn retire_twin(&mut self, index: u32, least_rank: u8, timeline: &Timeline) -> bool {
        let Young { run, .. } = self.young[index];
        let mut younger = index;
        for _ in 0..TWIN_SEARCH {
            let older = self.young[younger].sibling;
            if older == NONE || self.young[older].rank < least_rank {
                return false;
            }
            let Young { run: theirs, freed, twins, sibling, .. } = self.young[older];
            let slot = |run: Run| timeline.stamp(run.span).slot;
            if freed && theirs.word == run.word && twins < u16::MAX && slot(theirs) == slot(run) {
                self.young.remove(older);
                self.young[younger].sibling = sibling;
                self.young[index].twins = twins + 1;
                return true;
            }
            younger = older;
        }
        false
    }

    #[inline(always)]
    fn remove(&mut self, index: u32) -> Young {
        let young = self.young[index];
        self.young.remove(index);
        if !young.freed {
            self.by_object.remove(young.object.0);
        }
        self.by_parent.remove(young.parent);
        young
    }
}

impl Checker {
    /// Takes an event that binds only `object`, if that is young and stays so.
    #[inline(always)]
    pub(super) fn continue_young(&mut self, object: ObjectId, record: Record) -> bool {
        let Memory { nursery, words, .. } = &mut self.memory;
        let Some(index) = nursery.by_object.get(object.0) else { return false };
        let young = &mut nursery.young[index];
        let state = self.monitor.step(young.state, record.event());
        let continues = !self.monitor.is_violated(state) && words.extend(&mut young.run, record);
        if continues {
            young.state = state;
        }
        continues
    }

    /// Takes a creation event, which binds every parameter, if its slice can begin young.
    #[inline(always)]
    pub(super) fn start_young(&mut self, bound: &[Value], record: Record, now: Now<'_>) -> bool {
        let Memory { nursery, lattice, words, streak, .. } = &mut self.memory;
        let [ref parent @ .., Value::Object { id: object, class }] = *bound else { return false };
        if lattice.known(parent.len(), object).or(nursery.by_object.get(object.0)).is_some() {
            return false;
        }
        let state = self.monitor.step(self.monitor.waiting, record.event());
        if self.monitor.is_violated(state) {
            return false;
        }
        let parent = match parent {
            [] => NONE,
            [value @ Value::Object { .. }] => match lattice.anchor(0, value) {
                Some(anchor) if lattice[anchor].plainly_precedes(now) => anchor,
                _ => return false,
            },
            _ => return false,
        };
        let mut run = Run::default();
        words.extend(&mut run, record);
        let sibling = nursery.by_parent.get(parent).unwrap_or(NONE);
        let rank = if sibling == NONE { 0 } else { nursery.young[sibling].rank.saturating_add(1) };
        let index = nursery.young.insert(Young {
            run,
            state,
            object,
            class,
            freed: false,
            rank,
            twins: 0,
            parent,
            sibling,
        });
        nursery.by_object.insert(object.0, index);
        if parent != NONE {
            nursery.by_parent.insert(parent, index);
            streak.end();
        }
        self.slices += 1;
        true
    }

    /// Makes way for an event that binds `bound`, from the parameter `first` on.
    #[inline(always)]
    pub(super) fn mature_for(&mut self, first: usize, bound: &[Value], timeline: &Timeline) {
        for (parameter, value) in (first..).zip(bound) {
            let Memory { nursery, lattice, .. } = &self.memory;
            let index = match *value {
                _ if nursery.young.len() == 0 => return,
                Value::Object { id, .. } if self.nursed == Some(parameter) => {
                    nursery.by_object.get(id.0)
                }
                Value::Object { id, .. } => {
                    lattice.known(parameter, id).and_then(|anchor| nursery.by_parent.get(anchor))
                }
                _ => None,
            };
            if let Some(index) = index {
                self.mature(index, timeline);
            }
        }
    }

    /// A slice with a parent stays, since the parent's events can still reach it.
    #[inline(always)]
    pub(super) fn free_young(&mut self, object: ObjectId, timeline: &Timeline) {
        let nursery = &mut self.memory.nursery;
        let Some(index) = nursery.by_object.get(object.0) else { return };
        let young = &mut nursery.young[index];
        if young.parent != NONE {
            young.freed = true;
            nursery.by_object.remove(object.0);
            if !self.twin_rank.is_some_and(|rank| nursery.retire_twin(index, rank, timeline)) {
                self.litter += 2;
            }
        } else if self.monitor.fatal_exit(young.state).is_some() {
            self.mature(index, timeline);
        } else {
            nursery.remove(index);
        }
    }

    /// Leaves no young slice with a freed object: those that nothing can reach or violate go, and
    /// the rest mature.
    pub(super) fn sweep_young(&mut self, timeline: &Timeline) {
        for index in 0..self.memory.nursery.size() as u32 {
            let Memory { nursery, lattice, .. } = &mut self.memory;
            if !nursery.young.contains(index) || nursery.youngest(index) != index {
                continue;
            }
            let parent = nursery.young[index].parent;
            let orphans = parent != NONE && lattice[parent].is(Flag::Freed);
            let done =
                |young: &Young| young.freed && self.monitor.fatal_exit(young.state).is_none();
            if orphans && nursery.brood(index).all(done) {
                let mut next = index;
                while next != NONE {
                    next = nursery.remove(next).sibling;
                }
            } else if orphans || nursery.brood(index).any(|young| young.freed) {
                self.mature(index, timeline);
            }
        }
        self.memory.nursery.young.retain(|_, _| true);
    }

    /// Matures the slices that `exit` will violate.
    pub(super) fn mature_for_exit(&mut self, timeline: &Timeline) {
        for index in 0..self.memory.nursery.size() as u32 {
            let young = &self.memory.nursery.young;
            if young.contains(index) && self.monitor.fatal_exit(young[index].state).is_some() {
                self.mature(index, timeline);
            }
        }
    }

    /// Matures the slice at `index` and its siblings, oldest first.
    #[inline(never)]
    fn mature(&mut self, index: u32, timeline: &Timeline) {
        let Memory { nursery, streak, .. } = &mut self.memory;
        streak.end();
        // Turns the list of siblings round.
        let (mut next, mut oldest) = (nursery.youngest(index), NONE);
        while next != NONE {
            (oldest, next) = (next, std::mem::replace(&mut nursery.young[next].sibling, oldest));
        }
        while oldest != NONE {
            let young = self.memory.nursery.remove(oldest);
            self.instantiate(young, timeline);
            oldest = young.sibling;
        }
    }

    fn instantiate(&mut self, young: Young, timeline: &Timeline) {
        let Young { run, state, object, class, freed, parent, twins, .. } = young;
        let Memory { lattice, words, .. } = &mut self.memory;
        let anchor = lattice.new_anchor(usize::from(parent != NONE), object, class, freed);
        if parent == NONE {
            let instance = &mut lattice[anchor];
            (instance.run, instance.role, instance.monitor) = (run, Role::Slice, state);
            instance.set(Flag::Seen);
            return instance.set(Flag::Created);
        }
        let binding = Binding { parameters: 0b11, anchors: smallvec![parent, anchor] };
        let slice = lattice.obtain(&binding).expect("no limit refuses a pair of objects");
        (lattice[slice].run, lattice[anchor].run) = words.split_first(run);
        lattice[slice].set(Flag::Seen);
        lattice[slice].set(Flag::Created);
        if !lattice[anchor].run.is_empty() {
            lattice[anchor].set(Flag::Seen);
        }
        self.enlist_under_new_hubs(timeline);
        self.enlist(slice, Standing { state, violation: None, suspect: false }, timeline);
        if twins > 0 {
            let group = &mut self.memory.cohorts.groups[self.memory.lattice[slice].monitor];
            group.slices += u64::from(twins);
            group.retired += u64::from(twins);
        }
    }
}
