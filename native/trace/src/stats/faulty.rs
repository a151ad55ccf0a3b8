//! Counts the dependent events of a slice that are unordered, pair by pair, without listing pairs.
//!
//! The first pass learns which bindings share a slice. In the second, two dependent types of event
//! meet at the bindings of one of them, the anchor. The earlier events there are kept by slot, and
//! those of a slot that an event does not follow are a suffix, which a binary search finds.

use std::io::{Read, Seek};

use heddle_core::action::{Action, Event, ObjectId, Sink, ThreadId};
use heddle_core::names::Definition;
use heddle_core::order::{Order, Stamp};
use heddle_core::property::Property;
use heddle_spec::Spec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::slices::{Atoms, Bindings};
use crate::{Consumer, Error, Filter, Trace};

/// For each spec, the pairs of dependent events that share a slice and are unordered. A linear
/// trace would have ordered them by chance. A damaged trace is counted as far as it is whole.
///
/// Takes two passes, time in the order of events × threads × log(events), and memory in the order
/// of events.
pub fn faulty_pairs<R: Read + Seek>(
    trace: &mut Trace<R>,
    specs: &[Spec],
    filter: &Filter,
) -> Result<Vec<u64>, Error> {
    let bindings = specs.iter().map(|spec| Bindings::new(&spec.property)).collect();
    let mut survey = Survey { specs, atoms: Atoms::default(), bindings };
    let _ = trace.replay(specs, filter, &mut survey)?;

    let tallies = specs
        .iter()
        .zip(survey.bindings)
        .map(|(spec, bindings)| Tally::new(&spec.property, bindings));
    let (atoms, order, epochs) = Default::default();
    let mut count = Count { specs, atoms, order, epochs, epoch: 0, tallies: tallies.collect() };
    let _ = trace.replay(specs, filter, &mut count)?;
    Ok(count.tallies.iter().map(|tally| tally.pairs).collect())
}

struct Survey<'a> {
    specs: &'a [Spec],
    atoms: Atoms,
    bindings: Vec<Bindings>,
}

impl Sink for Survey<'_> {
    fn act(&mut self, _: ThreadId, action: Action<'_>) {
        if let Action::Event(Event { property, event, operands, .. }) = action {
            let kind = &self.specs[usize::from(property)].property.events[usize::from(event)];
            let binding = self.atoms.binding(&operands[..kind.binds.len()]);
            self.bindings[usize::from(property)].add(event.into(), binding, kind.creates);
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.atoms.free(id);
    }
}

impl Consumer for Survey<'_> {
    fn define(&mut self, _: Definition) {}

    fn incomplete(&mut self, _: &str) {}
}

struct Count<'a> {
    specs: &'a [Spec],
    atoms: Atoms,
    order: Order,
    epochs: Vec<u32>,
    epoch: u32,
    tallies: Vec<Tally>,
}

impl Sink for Count<'_> {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Sync { op, var, .. } => self.order.sync(thread, op, var),
            Action::Event(Event { property, event, operands, .. }) => {
                let (property, event) = (usize::from(property), usize::from(event));
                let bound = self.specs[property].property.events[event].binds.len();
                let binding = self.atoms.binding(&operands[..bound]);
                let tally = &mut self.tallies[property];
                let group = &tally.bindings.groups[tally.bindings.group_of[event]];
                if let Some(&number) = group.numbers.get(&binding)
                    && *crate::entry(&mut self.epochs, thread.0) == self.epoch
                {
                    let stamp = self.order.event(thread);
                    let follows = |earlier| self.order.sees(thread, earlier);
                    tally.add(event, number, (stamp, self.epoch), follows);
                }
            }
            Action::End => {
                *crate::entry(&mut self.epochs, thread.0) = 0;
                self.order.end(thread);
            }
            Action::Epoch(epoch) => {
                *crate::entry(&mut self.epochs, thread.0) = epoch;
                self.epoch = self.epoch.max(epoch);
            }
            Action::Name { .. } | Action::Test(_) => {}
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.atoms.free(id);
        self.order.free(id);
    }
}

impl Consumer for Count<'_> {
    fn define(&mut self, _: Definition) {}

    fn incomplete(&mut self, _: &str) {}
}

struct Tally {
    bindings: Bindings,
    /// For two groups, the bindings of the second that share a slice with each of the first.
    partners: FxHashMap<[usize; 2], Partners>,
    /// For each type of event, by anchoring group, the types that it meets there.
    meetings: Vec<FxHashMap<usize, Vec<usize>>>,
    /// For a type of event and an anchoring group, the events so far at each of its bindings.
    earlier: FxHashMap<(usize, usize), Vec<Earlier>>,
    pairs: u64,
}

/// A relation in compressed rows.
struct Partners {
    starts: Vec<usize>,
    partners: Vec<u32>,
}

#[derive(Default)]
struct Earlier {
    epoch: u32,
    /// By rising slot.
    chains: SmallVec<[Chain; 1]>,
}

struct Chain {
    slot: u32,
    times: SmallVec<[u64; 2]>,
}

impl Tally {
    fn new(property: &Property, bindings: Bindings) -> Tally {
        let (slices, types) = (bindings.slices(), property.events.len());
        let mut partners = FxHashMap::default();
        let mut work = FxHashMap::default();
        // How many times events of the first group would be filed under bindings of the second.
        let mut cost = |groups: [usize; 2]| {
            *work.entry(groups).or_insert_with(|| {
                let (pairs, events) =
                    (bindings.partners(&slices, groups), &bindings.groups[groups[0]].events);
                partners.insert(groups, Partners::new(&pairs, events.len()));
                pairs.iter().map(|&[first, _]| events[first as usize]).fold(0, u64::saturating_add)
            })
        };
        let mut meetings = vec![FxHashMap::<_, Vec<_>>::default(); types];
        for a in 0..types {
            for b in (a..types).filter(|b| property.dependent[a] >> b & 1 != 0) {
                let groups = [bindings.group_of[a], bindings.group_of[b]];
                let total = |&anchor: &usize| {
                    cost([groups[0], anchor]).saturating_add(cost([groups[1], anchor]))
                };
                let [first, second] = groups.each_ref().map(total);
                let anchor = groups[usize::from(second < first)];
                meetings[a].entry(anchor).or_default().push(b);
                if a != b {
                    meetings[b].entry(anchor).or_default().push(a);
                }
            }
        }
        Tally { bindings, partners, meetings, earlier: FxHashMap::default(), pairs: 0 }
    }

    fn add(
        &mut self,
        event: usize,
        binding: u32,
        (stamp, epoch): (Stamp, u32),
        follows: impl Fn(Stamp) -> bool,
    ) {
        for (&anchor, others) in &self.meetings[event] {
            let places = self.partners[&[self.bindings.group_of[event], anchor]].of(binding);
            for earlier in others.iter().filter_map(|&other| self.earlier.get(&(other, anchor))) {
                let found = places.iter().filter_map(|&place| earlier.get(place as usize));
                let chains =
                    found.filter(|found| found.epoch == epoch).flat_map(|found| &found.chains);
                let foreign = chains.filter(|chain| chain.slot != stamp.slot);
                self.pairs += foreign.map(|chain| chain.unordered(&follows)).sum::<u64>();
            }
            let earlier = self.earlier.entry((event, anchor)).or_default();
            places.iter().for_each(|&place| crate::entry(earlier, place).push(stamp, epoch));
        }
    }
}

impl Partners {
    fn new(pairs: &[[u32; 2]], rows: usize) -> Partners {
        let start = |row: usize| pairs.partition_point(|&[first, _]| (first as usize) < row);
        let partners = pairs.iter().map(|&[_, second]| second).collect();
        Partners { starts: (0..=rows).map(start).collect(), partners }
    }

    fn of(&self, binding: u32) -> &[u32] {
        &self.partners[self.starts[binding as usize]..self.starts[binding as usize + 1]]
    }
}

impl Earlier {
    fn push(&mut self, Stamp { slot, time }: Stamp, epoch: u32) {
        if self.epoch != epoch {
            *self = Earlier { epoch, chains: SmallVec::new() };
        }
        match self.chains.binary_search_by_key(&slot, |chain| chain.slot) {
            Ok(index) => self.chains[index].times.push(time),
            Err(index) => self.chains.insert(index, Chain { slot, times: [time][..].into() }),
        }
    }
}

impl Chain {
    fn unordered(&self, follows: impl Fn(Stamp) -> bool) -> u64 {
        let follows = |&time: &u64| follows(Stamp { slot: self.slot, time });
        match self.times.last() {
            Some(last) if !follows(last) => {
                (self.times.len() - self.times.partition_point(follows)) as u64
            }
            _ => 0,
        }
    }
}
