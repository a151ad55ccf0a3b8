//! Counts one property's faulty pairs without listing them.
//!
//! Two dependent types of event meet at the bindings of one of them, the anchor. The earlier events
//! there are kept by slot, and those of a slot that an event does not follow are a suffix, which a
//! binary search finds.

use heddle_core::action::ThreadId;
use heddle_core::order::{Order, Stamp};
use heddle_core::property::Property;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::slices::{Binding, Bindings, Partnership};
use super::starts::{Front, Starts};

pub struct Tally {
    bindings: Bindings,
    starts: Starts,
    /// For two groups, the bindings of the second that share a slice with each of the first.
    partners: FxHashMap<[usize; 2], Partners>,
    /// For each type of event, by anchoring group, the types that it meets there.
    meetings: Vec<FxHashMap<usize, Vec<usize>>>,
    /// For a type of event and an anchoring group, the events so far at each of its bindings.
    earlier: FxHashMap<(usize, usize), Vec<Earlier>>,
    pub pairs: u64,
}

/// The event to count.
#[derive(Clone, Copy)]
pub struct Now<'a> {
    pub order: &'a Order,
    pub thread: ThreadId,
    pub stamp: Stamp,
    pub epoch: u32,
}

/// A relation in compressed rows.
struct Partners {
    rows: Vec<usize>,
    partners: Vec<(u32, Front)>,
}

#[derive(Default)]
struct Earlier {
    epoch: u32,
    /// Sorted by their keys.
    chains: SmallVec<[Chain; 1]>,
}

struct Chain {
    slot: u32,
    /// The starts of their slices, if these events happen before them.
    before: Option<Front>,
    times: SmallVec<[u64; 2]>,
}

impl Tally {
    pub fn new(property: &Property, bindings: Bindings, mut starts: Starts) -> Tally {
        let (slices, types) = (bindings.slices(), property.events.len());
        let mut partners = FxHashMap::default();
        let mut costs = FxHashMap::default();
        // How many times events of the first group would be filed under bindings of the second.
        let mut cost = |groups: [usize; 2]| {
            *costs.entry(groups).or_insert_with(|| {
                let (pairs, events) =
                    (bindings.partners(&slices, groups), &bindings.groups[groups[0]].events);
                partners.insert(groups, Partners::new(&pairs, events.len(), &mut starts));
                let distinct = pairs.chunk_by(|a, b| a.0 == b.0);
                distinct.map(|pair| events[pair[0].0[0] as usize]).fold(0, u64::saturating_add)
            })
        };
        let mut meetings = vec![FxHashMap::<_, Vec<_>>::default(); types];
        for a in 0..types {
            for b in (a..types).filter(|b| property.dependent[a] >> b & 1 != 0) {
                let groups = [bindings.group_of[a], bindings.group_of[b]];
                let [first, second] = groups.map(|anchor| {
                    cost([groups[0], anchor]).saturating_add(cost([groups[1], anchor]))
                });
                let anchor = groups[usize::from(second < first)];
                meetings[a].entry(anchor).or_default().push(b);
                if a != b {
                    meetings[b].entry(anchor).or_default().push(a);
                }
            }
        }
        Tally { bindings, starts, partners, meetings, earlier: FxHashMap::default(), pairs: 0 }
    }

    pub fn add(&mut self, event: usize, binding: &Binding, now: Now<'_>) {
        let group = self.bindings.group_of[event];
        let Some(&binding) = self.bindings.groups[group].numbers.get(binding) else { return };
        let ahead = |front: Front| self.starts.follow(front, now.stamp);
        for (&anchor, others) in &self.meetings[event] {
            for &(place, front) in self.partners[&[group, anchor]].of(binding) {
                // A pair's slice is known from its event that is not the anchor.
                let unordered = |chain: &Chain| match group == anchor {
                    true if chain.before.is_some_and(ahead) => 0,
                    false if ahead(front) => chain.not(|stamp| self.starts.follow(front, stamp)),
                    _ => chain.not(|stamp| now.order.sees(now.thread, stamp)),
                };
                let found = others
                    .iter()
                    .filter_map(|&other| self.earlier.get(&(other, anchor))?.get(place as usize));
                let chains =
                    found.filter(|found| found.epoch == now.epoch).flat_map(|found| &found.chains);
                self.pairs += chains.map(unordered).sum::<u64>();

                let earlier =
                    heddle_core::entry(self.earlier.entry((event, anchor)).or_default(), place);
                earlier.push(now, ahead(front).then_some(front));
            }
        }
    }
}

impl Partners {
    fn new(pairs: &[Partnership], count: usize, starts: &mut Starts) -> Partners {
        let (mut rows, mut partners) = (Vec::new(), Vec::new());
        for slices in pairs.chunk_by(|a, b| a.0 == b.0) {
            let [first, second] = slices[0].0;
            rows.resize(first as usize + 1, partners.len());
            partners.push((second, starts.front(slices.iter().map(|&(_, start)| start))));
        }
        rows.resize(count + 1, partners.len());
        Partners { rows, partners }
    }

    fn of(&self, binding: u32) -> &[(u32, Front)] {
        &self.partners[self.rows[binding as usize]..self.rows[binding as usize + 1]]
    }
}

impl Earlier {
    fn push(
        &mut self,
        Now { stamp: Stamp { slot, time }, epoch, .. }: Now<'_>,
        before: Option<Front>,
    ) {
        if self.epoch != epoch {
            *self = Earlier { epoch, chains: SmallVec::new() };
        }
        match self.chains.binary_search_by_key(&(slot, before), |chain| (chain.slot, chain.before))
        {
            Ok(index) => self.chains[index].times.push(time),
            Err(index) => {
                self.chains.insert(index, Chain { slot, before, times: [time][..].into() })
            }
        }
    }
}

impl Chain {
    /// How many of the events are not `seen`.
    fn not(&self, seen: impl Fn(Stamp) -> bool) -> u64 {
        let seen = |&time: &u64| seen(Stamp { slot: self.slot, time });
        match self.times.last() {
            Some(last) if !seen(last) => {
                (self.times.len() - self.times.partition_point(seen)) as u64
            }
            _ => 0,
        }
    }
}
