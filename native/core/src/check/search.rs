//! The states that the linearizations of a partial order of events can reach.
//!
//! A breadth-first walk over the order's downward-closed sets, each with the states that its own
//! linearizations reach. An event that commutes with everything still able to overtake it is taken
//! at once and alone, so ordered stretches and harmless concurrency cost one step per event. Out
//! of budget, the walk narrows to two sets per level: what it reaches is then real, but not all.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::monitor::{Monitor, State};
use crate::store::{Id, bits, id};
use crate::timeline::{Observer, Record, Timeline};

/// Paths up to this long are shown whole.
const WHOLE_PATH: usize = 24;

/// A state, and an order of events that leads to it. The order stops at a violation.
#[derive(Clone)]
pub struct Reach {
    pub state: State,
    pub path: Vec<Record>,
}

/// Events split into lanes, each of which is totally ordered.
pub struct Poset<'a> {
    events: &'a [Record],
    /// Indices into `events`.
    lanes: Vec<Vec<u32>>,
    /// For each event and lane, how many of the lane's events happen before it.
    before: Vec<u32>,
    /// For each event and lane, how many of the lane's events must be past for none to be left
    /// that is unordered with it and clashes with it.
    rivals: Vec<u32>,
}

/// How many events of each lane are past.
type Progress = SmallVec<[u32; 4]>;

/// States, each with the last link of its path.
type States = SmallVec<[(State, LinkId); 2]>;

id!(LinkId);

/// The end of a path. Paths share their beginnings.
#[derive(Clone, Copy)]
enum Link {
    /// An index into the starts.
    Start(u32),
    /// The link before, and an index into the events.
    Event(LinkId, u32),
}

impl<'a> Poset<'a> {
    /// `events` are in logged order. `None` if its tables would exceed `cells`.
    pub fn new(
        events: &'a [Record],
        clashes: &[u64],
        timeline: &Timeline,
        cells: usize,
    ) -> Option<Self> {
        let mut by_slot = FxHashMap::default();
        let mut lanes: Vec<Vec<u32>> = Vec::new();
        for (index, record) in (0..).zip(events) {
            let lane = *by_slot.entry(timeline.stamp(record.span()).slot).or_insert(lanes.len());
            lanes.resize(lanes.len().max(lane + 1), Vec::new());
            lanes[lane].push(index);
        }
        let width = lanes.len();
        if events.len() * width > cells {
            return None;
        }
        let mut before = Vec::with_capacity(events.len() * width);
        for (index, &record) in (0..).zip(events) {
            let observer = timeline.then(record);
            let precedes =
                |&other: &u32| other < index && observer.sees(events[other as usize].span());
            before.extend(lanes.iter().map(|lane| lane.partition_point(precedes) as u32));
        }
        let mut rivals = vec![0; before.len()];
        for (own, own_events) in lanes.iter().enumerate() {
            for (other, lane) in lanes.iter().enumerate().filter(|&(other, _)| other != own) {
                // For each type, the end of its events among those that do not follow this one.
                let (mut ends, mut types, mut next) = ([0; 64], 0u64, 0);
                for (position, &index) in (0..).zip(own_events) {
                    while lane
                        .get(next)
                        .is_some_and(|&e| before[e as usize * width + own] <= position)
                    {
                        let event = events[lane[next] as usize].event();
                        next += 1;
                        (ends[event], types) = (next as u32, types | 1 << event);
                    }
                    let cell = index as usize * width + other;
                    let clashing = types & clashes[events[index as usize].event()];
                    let end = bits(clashing).map(|event| ends[event]).max();
                    rivals[cell] = end.filter(|&end| end > before[cell]).unwrap_or(0);
                }
            }
        }
        Some(Poset { events, lanes, before, rivals })
    }

    /// The shortest prefix of at least `length` events that has no rival after it.
    pub fn cut(&self, mut length: usize) -> usize {
        let mut index = 0;
        while index < length {
            for (lane, &end) in self.lanes.iter().zip(self.row(&self.rivals, index as u32)) {
                if end > 0 {
                    length = length.max(lane[end as usize - 1] as usize + 1);
                }
            }
            index += 1;
        }
        length
    }

    /// What the linearizations reach from `starts`, and whether `budget` sufficed to find it all.
    pub fn explore(
        &self,
        monitor: &Monitor,
        starts: &[Reach],
        budget: &mut usize,
    ) -> (Vec<Reach>, bool) {
        let mut links: Vec<Link> = (0..starts.len() as u32).map(Link::Start).collect();
        let first: States =
            starts.iter().map(|start| start.state).zip((0..).map(LinkId::at)).collect();
        let mut level: Vec<(Progress, States)> = vec![(smallvec![0; self.lanes.len()], first)];
        let mut next: Vec<(Progress, States)> = Vec::new();
        let mut places: FxHashMap<Progress, usize> = FxHashMap::default();
        let mut exact = true;
        for _ in self.events {
            for (index, (progress, states)) in level.iter().enumerate() {
                if *budget == 0 && index != 0 && index != level.len() - 1 {
                    exact = false;
                    continue;
                }
                for (lane, event) in self.choices(progress) {
                    *budget = budget.saturating_sub(states.len() + self.lanes.len() / 8);
                    let mut progress = progress.clone();
                    progress[lane] += 1;
                    let place = *places.entry(progress).or_insert_with_key(|progress| {
                        next.push((progress.clone(), States::new()));
                        next.len() - 1
                    });
                    let reached = &mut next[place].1;
                    for &(from, mut link) in states {
                        let state = monitor.step(from, self.events[event as usize].event());
                        if reached.iter().all(|known| known.0 != state) {
                            if !monitor.is_violated(from) {
                                links.push(Link::Event(link, event));
                                link = LinkId::at(links.len() - 1);
                            }
                            reached.push((state, link));
                        }
                    }
                }
            }
            std::mem::swap(&mut level, &mut next);
            next.clear();
            places.clear();
        }
        let trace = |&(state, mut link): &(State, LinkId)| {
            let mut tail = Vec::new();
            let start = loop {
                match links[link.index()] {
                    Link::Start(start) => break &starts[start as usize],
                    Link::Event(previous, event) => {
                        tail.push(self.events[event as usize]);
                        link = previous;
                    }
                }
            };
            let path = start.path.iter().copied().chain(tail.into_iter().rev());
            Reach { state, path: path.collect() }
        };
        (level.iter().flat_map(|(_, states)| states).map(trace).collect(), exact)
    }

    /// The events that have to be tried next, with their lanes.
    fn choices(&self, progress: &[u32]) -> SmallVec<[(usize, u32); 4]> {
        let past = |table, event| self.row(table, event).iter().zip(progress).all(|(a, b)| a <= b);
        let mut choices = SmallVec::new();
        for (lane, events) in self.lanes.iter().enumerate() {
            match events.get(progress[lane] as usize) {
                Some(&event) if !past(&self.before, event) => {}
                Some(&event) if past(&self.rivals, event) => return smallvec![(lane, event)],
                Some(&event) => choices.push((lane, event)),
                None => {}
            }
        }
        choices
    }

    fn row<'t>(&self, table: &'t [u32], event: u32) -> &'t [u32] {
        &table[event as usize * self.lanes.len()..][..self.lanes.len()]
    }
}

/// Follows `events` in logged order.
pub fn follow(monitor: &Monitor, mut reach: Reach, events: &[Record]) -> Reach {
    for &record in events {
        if !monitor.is_violated(reach.state) {
            reach.path.push(record);
            reach.state = monitor.step(reach.state, record.event());
        }
    }
    reach
}

/// Shortens long paths to where they part and how they end.
pub fn abridge(reaches: &mut [Reach]) {
    if reaches.iter().all(|reach| reach.path.len() <= WHOLE_PATH) {
        return;
    }
    let shared =
        |reach: &Reach| reach.path.iter().zip(&reaches[0].path).take_while(|(a, b)| a == b).count();
    let dropped = reaches.iter().map(shared).min().unwrap_or(0).saturating_sub(WHOLE_PATH / 3);
    for Reach { path, .. } in reaches {
        path.drain(..dropped);
        if path.len() > 3 * WHOLE_PATH {
            path.drain(2 * WHOLE_PATH..path.len() - WHOLE_PATH);
        }
        path.shrink_to_fit();
    }
}
