//! The last few actions of the run, from which a warning's excerpt is cut.

use std::collections::BTreeSet;

use super::{Actor, Record};
use crate::action::{Kind, ObjectId, SiteId, SyncOp};
use crate::outcome::{Excerpt, Step, StepKind, Thread};
use crate::store::{NONE, Slab};

const CAPACITY: usize = 1024;

/// How many steps of its own thread are shown on each side of a warning's event.
const CONTEXT: usize = 4;

const MAX_LANES: usize = 4;

pub struct Recent {
    ring: Box<[Entry; CAPACITY]>,
    next: usize,
}

#[derive(Clone, Copy)]
struct Entry {
    actor: u32,
    site: SiteId,
    what: What,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum What {
    Event {
        property: u16,
        event: u8,
        seq: u32,
    },
    Sync {
        acquires: bool,
        releases: bool,
        kind: Kind,
        var: ObjectId,
    },
    /// Variables were freed, so one id on both sides of this may be two variables.
    Gap,
}

const GAP: Entry = Entry { actor: NONE, site: SiteId(0), what: What::Gap };

impl Entry {
    #[inline(always)]
    fn event(actor: u32, property: u16, record: Record) -> Self {
        let what = What::Event { property, event: record.event() as u8, seq: record.seq() as u32 };
        Entry { actor, site: record.site(), what }
    }

    fn step(&self, shown: u16) -> Option<StepKind> {
        match self.what {
            What::Event { property, event, .. } => {
                (property == shown).then_some(StepKind::Event(event.into()))
            }
            What::Sync { acquires, releases, kind, var } => {
                let op = match (acquires, releases) {
                    (true, true) => SyncOp::AcquireRelease,
                    (true, false) => SyncOp::Acquire,
                    (false, _) => SyncOp::Release,
                };
                Some(StepKind::Sync { op, var, kind })
            }
            What::Gap => None,
        }
    }
}

impl Default for Recent {
    fn default() -> Self {
        Recent { ring: Box::new([GAP; CAPACITY]), next: 0 }
    }
}

impl Recent {
    pub const BYTES: usize = size_of::<[Entry; CAPACITY]>();

    #[inline(always)]
    pub fn event(&mut self, actor: u32, property: u16, record: Record) {
        self.push(Entry::event(actor, property, record));
    }

    #[inline(always)]
    pub fn sync(&mut self, actor: u32, op: SyncOp, var: ObjectId, kind: Kind, site: SiteId) {
        let (acquires, releases) = match op {
            SyncOp::Acquire => (true, false),
            SyncOp::Release | SyncOp::Replace => (false, true),
            SyncOp::AcquireRelease => (true, true),
            // Where values decide, only the order knows whether there is an edge to draw.
            _ => return,
        };
        self.push(Entry { actor, site, what: What::Sync { acquires, releases, kind, var } });
    }

    /// An acquire of a variable that has no id, and whose releases are not logged.
    #[inline(always)]
    pub fn follow(&mut self, actor: u32, kind: Kind, site: SiteId) {
        self.sync(actor, SyncOp::Acquire, ObjectId(NONE), kind, site);
    }

    #[inline]
    pub fn free(&mut self) {
        if !matches!(self.ring[self.next.wrapping_sub(1) % CAPACITY].what, What::Gap) {
            self.push(GAP);
        }
    }

    pub fn actors(&self) -> impl Iterator<Item = u32> {
        self.ring.iter().map(|entry| entry.actor).filter(|&actor| actor != NONE)
    }

    /// `sides` are the warning's events with their actors, in logged order.
    pub fn excerpt(
        &self,
        actors: &Slab<Actor>,
        property: u16,
        sides: [(u32, Record); 2],
    ) -> Excerpt {
        let (newer, older) = self.ring.split_at(self.next % CAPACITY);
        let mut log = [older, newer].concat();
        let sides = sides.map(|(actor, record)| Entry::event(actor, property, record));
        let position = |log: &[Entry], side: &Entry| log.iter().rposition(|e| e.what == side.what);
        for side in sides.iter().rev() {
            if position(&log, side).is_none() {
                log.insert(0, *side);
            }
        }
        log.retain(|entry| entry.what == What::Gap || entry.step(property).is_some());
        let ends = sides.map(|side| position(&log, &side).unwrap_or(0));
        let thread = |at: usize| (log[at].actor != NONE).then(|| &actors[log[at].actor].thread);
        let serial = |at: usize| thread(at).map(|thread| thread.serial);

        let mut lanes: Vec<Thread> = ends.iter().filter_map(|&at| thread(at).cloned()).collect();
        let lane = |lanes: &[Thread], at| lanes.iter().position(|t| Some(t.serial) == serial(at));
        let mut shown = BTreeSet::new();
        for end in ends {
            let own = |&at: &usize| serial(at) == serial(end);
            shown.extend((0..end).rev().filter(own).take(CONTEXT));
            shown.extend((end..log.len()).filter(own).take(CONTEXT + 1));
        }
        let mut edges = Vec::new();
        for acquire in shown.clone() {
            let Some(release) = source(&log, acquire) else { continue };
            if lane(&lanes, release).is_none() && lanes.len() < MAX_LANES {
                lanes.extend(thread(release).cloned());
            }
            if lane(&lanes, release).is_some() && serial(release) != serial(acquire) {
                shown.insert(release);
                edges.push((release, acquire));
            }
        }

        let index = |at: usize| shown.range(..at).count();
        let step = |&at: &usize| {
            Some(Step {
                lane: lane(&lanes, at)?,
                site: log[at].site,
                what: log[at].step(property)?,
            })
        };
        Excerpt {
            steps: shown.iter().filter_map(step).collect(),
            edges: edges.into_iter().map(|(from, to)| (index(from), index(to))).collect(),
            missing: (index(ends[0]), index(ends[1])),
            lanes,
        }
    }

    #[inline(always)]
    fn push(&mut self, entry: Entry) {
        self.ring[self.next % CAPACITY] = entry;
        self.next = self.next.wrapping_add(1);
    }
}

/// The latest release that the step at `acquire` is known to follow.
fn source(log: &[Entry], acquire: usize) -> Option<usize> {
    let What::Sync { acquires: true, var: wanted, .. } = log[acquire].what else { return None };
    let releases = |at: &usize| matches!(log[*at].what, What::Sync { releases: true, var, .. } if var == wanted);
    (0..acquire).rev().take_while(|&at| log[at].what != What::Gap).find(releases)
}
