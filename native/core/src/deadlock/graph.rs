//! The requests for locks that threads made while they held others.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::action::{SiteId, Value};
use crate::order::{Stamp, View};
use crate::store::map_bytes;
use crate::timeline::SpanId;

/// How many requests are kept of those with the same locks and sites.
const ALIKE: usize = 16;

/// Never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LockId(pub u64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hold {
    pub lock: LockId,
    pub value: Value,
    pub site: SiteId,
    pub shared: bool,
}

#[derive(Clone)]
pub struct Request {
    /// The thread's serial.
    pub thread: u64,
    pub span: SpanId,
    pub stamp: Stamp,
    pub signalled: View,
    pub held: Vec<Hold>,
    pub wanted: Hold,
}

/// Rises with time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct GroupId(u64);

#[derive(Default)]
pub struct Graph {
    /// Requests with the same locks and sites, oldest first.
    groups: BTreeMap<GroupId, Vec<Request>>,
    by_shape: FxHashMap<(Vec<Hold>, Hold), GroupId>,
    /// By lock, the groups that hold it. They may be gone.
    holders: FxHashMap<LockId, Vec<GroupId>>,
    /// The locks that some group asks for, or did until the last sweep.
    wanted: FxHashSet<LockId>,
    dead: FxHashSet<LockId>,
    next: u64,
    requests: usize,
}

impl Hold {
    pub fn blocks(&self, other: &Hold) -> bool {
        self.lock == other.lock && !(self.shared && other.shared)
    }
}

impl Request {
    fn waits_for(&self, other: &Request) -> bool {
        other.held.iter().any(|hold| hold.blocks(&self.wanted))
    }

    /// Whether two threads can be at these requests at one time.
    fn can_meet(&self, other: &Request) -> bool {
        self.thread != other.thread
            && !self.signalled.sees(other.stamp)
            && !other.signalled.sees(self.stamp)
            && !self.held.iter().any(|ours| other.held.iter().any(|theirs| ours.blocks(theirs)))
    }
}

impl Graph {
    /// The shortest cycles that a new request closes, each beginning with it; and whether the steps sufficed.
    pub fn cycles(&self, request: &Request, mut steps: usize) -> (Vec<Vec<Request>>, bool) {
        let mut found = Vec::new();
        if request.held.iter().any(|hold| self.wanted.contains(&hold.lock)) {
            let useful = self.leading_back(request, &mut steps);
            self.extend(&mut vec![request], &useful, &mut steps, &mut found);
        }
        // Mending the shortest is likely to mend the detours too.
        let shortest = found.iter().map(Vec::len).min();
        found.retain(|cycle| Some(cycle.len()) == shortest);
        (found, steps > 0)
    }

    /// Returns false if an old request had to give way, there being `most` kinds already.
    pub fn add(&mut self, request: Request, most: usize) -> bool {
        let fresh = GroupId(self.next);
        let id = *self.by_shape.entry((request.held.clone(), request.wanted)).or_insert(fresh);
        if id == fresh {
            self.next += 1;
            self.wanted.insert(request.wanted.lock);
            request.held.iter().for_each(|it| self.holders.entry(it.lock).or_default().push(id));
        }
        let group = self.groups.entry(id).or_default();
        if group.len() == ALIKE {
            let own = group.iter().position(|other| other.thread == request.thread);
            group.remove(own.unwrap_or(0));
        } else {
            self.requests += 1;
        }
        group.push(request);
        let oldest = self.groups.keys().next().copied().filter(|_| self.groups.len() > most);
        oldest.inspect(|&oldest| self.remove(oldest)).is_none()
    }

    /// The lock is gone, so no new request names it.
    pub fn bury(&mut self, lock: LockId) {
        if self.wanted.contains(&lock) || self.holders.contains_key(&lock) {
            self.dead.insert(lock);
        }
    }

    /// Drops the requests that no cycle can pass through.
    pub fn sweep(&mut self) {
        let is_dead = |hold: &Hold| self.dead.contains(&hold.lock);
        let is_useless = |Request { held, wanted, .. }: &Request| {
            is_dead(wanted) && !self.holders.contains_key(&wanted.lock)
                || held.iter().all(|hold| is_dead(hold) && !self.wanted.contains(&hold.lock))
        };
        let useless = self.groups.iter().filter(|(_, group)| is_useless(&group[0]));
        useless.map(|(&id, _)| id).collect::<Vec<_>>().into_iter().for_each(|id| self.remove(id));
        let Graph { groups, holders, wanted, dead, .. } = self;
        holders.retain(|_, ids| {
            ids.retain(|id| groups.contains_key(id));
            !ids.is_empty()
        });
        *wanted = groups.values().map(|group| group[0].wanted.lock).collect();
        dead.retain(|lock| wanted.contains(lock) || holders.contains_key(lock));
    }

    pub fn requests(&self) -> impl Iterator<Item = &Request> {
        self.groups.values().flatten()
    }

    pub fn len(&self) -> usize {
        self.requests
    }

    /// Takes a request to hold two locks.
    pub fn bytes(&self) -> usize {
        let request = 2 * (size_of::<Request>() + 2 * size_of::<Hold>());
        self.requests * request + map_bytes(&self.by_shape) + 3 * map_bytes(&self.holders)
    }

    fn remove(&mut self, id: GroupId) {
        if let Some(mut group) = self.groups.remove(&id) {
            self.requests -= group.len();
            group.pop().and_then(|it| self.by_shape.remove(&(it.held, it.wanted)));
        }
    }

    fn holding(&self, lock: LockId) -> impl Iterator<Item = &[Request]> {
        let ids = self.holders.get(&lock).into_iter().flatten();
        ids.filter_map(|id| self.groups.get(id)).map(Vec::as_slice)
    }

    /// The locks on the ways from the one that is asked for to one that is held.
    fn leading_back(&self, request: &Request, steps: &mut usize) -> FxHashSet<LockId> {
        let mut sources = FxHashMap::from_iter([(request.wanted.lock, Vec::new())]);
        let mut pending = vec![request.wanted.lock];
        while let Some(lock) = pending.pop().filter(|_| *steps > 0) {
            for next in self.holding(lock).map(|group| group[0].wanted.lock) {
                *steps = steps.saturating_sub(1);
                pending.extend((!sources.contains_key(&next)).then_some(next));
                sources.entry(next).or_default().push(lock);
            }
        }
        let mut useful = FxHashSet::default();
        let mut pending: Vec<_> = request.held.iter().map(|hold| hold.lock).collect();
        while let Some(lock) = pending.pop() {
            if let Some(earlier) = sources.remove(&lock) {
                useful.insert(lock);
                pending.extend(earlier);
            }
        }
        useful
    }

    fn extend<'a>(
        &'a self,
        chain: &mut Vec<&'a Request>,
        useful: &FxHashSet<LockId>,
        steps: &mut usize,
        found: &mut Vec<Vec<Request>>,
    ) {
        let (first, last) = (chain[0], chain[chain.len() - 1]);
        let groups = self.holding(last.wanted.lock).filter(|group| {
            let wanted = group[0].wanted.lock;
            useful.contains(&wanted) && last.waits_for(&group[0])
        });
        for group in groups {
            let before = found.len();
            for next in group.iter().rev() {
                if *steps == 0 || found.len() > before {
                    break;
                }
                *steps -= 1;
                if chain.iter().all(|it| it.can_meet(next) && it.wanted.lock != next.wanted.lock) {
                    chain.push(next);
                    if next.waits_for(first) {
                        found.push(chain.iter().copied().cloned().collect());
                    } else {
                        self.extend(chain, useful, steps, found);
                    }
                    chain.pop();
                }
            }
        }
    }
}

/// The shortest cycle among threads that are blocked now, beginning with the one that just was.
pub fn blocked_cycle<'a>(
    request: &'a Request,
    others: impl Iterator<Item = &'a Request>,
) -> Option<Vec<Request>> {
    let mut others: Vec<_> = others.filter(|other| other.thread != request.thread).collect();
    // Each with the position of the one that waits for it.
    let mut reached = vec![(request, 0)];
    for at in 0.. {
        let waiter = reached.get(at)?.0;
        if waiter.waits_for(request) {
            let path = std::iter::successors(Some(at), |&at| (at > 0).then(|| reached[at].1));
            let mut cycle: Vec<_> = path.map(|at| reached[at].0.clone()).collect();
            cycle.reverse();
            return Some(cycle);
        }
        reached.extend(others.extract_if(.., |other| waiter.waits_for(other)).map(|it| (it, at)));
    }
    None
}
