//! `deadlock` against a search of all interleavings for threads that wait for each other.
//!
//! A program is a ring of two to four nested sections, which chance may break in each way that makes
//! a cycle harmless, among other sections. In the run, one outermost section ends before the next
//! begins. No thread starts or joins another while it holds a lock, and a join is taken to wait even
//! for a thread that has yet to start.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use serde_json::Value;

use super::{Listing, Origins, batches, compare};

const PROGRAMS_PER_BATCH: u64 = 60;
const MOST_THREADS: usize = 5;

/// Those of the longest ring, and a gate.
const LOCKS: usize = 5;
const GATE: usize = LOCKS - 1;

const MEMBERS: &str = "final Object[] monitor = new Object[5];
    final java.util.concurrent.locks.Lock[] lock = new java.util.concurrent.locks.Lock[5];
    final java.util.concurrent.locks.Lock[] read = lock.clone();
    final java.util.concurrent.locks.Lock[] write = lock.clone();
    { for (int i = 0; i < 5; i++) {
        monitor[i] = new Object();
        lock[i] = new java.util.concurrent.locks.ReentrantLock(i % 2 == 0);
        var both = new java.util.concurrent.locks.ReentrantReadWriteLock(i % 2 == 0);
        read[i] = both.readLock();
        write[i] = both.writeLock();
    } }";

#[test]
fn exactly_the_programs_that_can_deadlock_warn() {
    for seeds in batches(PROGRAMS_PER_BATCH) {
        let scripts: Vec<_> = seeds.map(Script::generate).collect();
        let listings: Vec<_> = scripts.iter().map(Script::listing).collect();
        let reachable: Vec<_> = scripts.iter().map(Script::deadlocks).collect();
        compare("deadlock", &listings, |index, warnings, origins| {
            scripts[index].judge(&reachable[index], warnings, origins)
        });
    }
}

#[test]
fn neither_answer_and_no_length_is_rare() {
    let (mut by_shortest, mut hidden) = ([0; MOST_THREADS], 0);
    for script in (0..150).map(Script::generate) {
        let cycles = script.deadlocks();
        by_shortest[cycles.iter().map(BTreeSet::len).min().unwrap_or(0)] += 1;
        hidden += usize::from(!cycles.is_empty() && cycles.iter().all(|it| script.is_hidden(it)));
    }
    let [harmless, _, two, three, four] = by_shortest;
    assert!(harmless >= 45 && two.min(three).min(four) >= 8, "{by_shortest:?}");
    assert!(hidden <= 10, "{hidden} programs may be missed");
}

/// The steps at which the threads of a deadlock wait.
type Cycle = BTreeSet<usize>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Monitor,
    Reentrant,
    ReadWrite,
}

#[derive(Clone, Copy)]
struct Claim {
    lock: usize,
    shared: bool,
    /// If the lock is taken, the thread skips the section.
    tries: bool,
}

#[derive(Clone, Copy)]
enum Action {
    Take(Claim),
    Leave,
    Start(usize),
    Join(usize),
}

struct Step {
    thread: usize,
    action: Action,
    code: String,
}

struct Script {
    seed: u64,
    kinds: [Kind; LOCKS],
    steps: Vec<Step>,
}

/// A thread between two of its steps.
#[derive(Default)]
struct Position {
    /// `None` at its end.
    next: Option<usize>,
    held: Vec<Claim>,
}

/// How many steps each thread has behind it; `None` until it is started.
type State = [Option<usize>; MOST_THREADS];

impl Claim {
    fn excludes(&self, other: &Self) -> bool {
        self.lock == other.lock && !(self.shared && other.shared)
    }
}

impl Script {
    /// A reported cycle may lie behind another deadlock, so only one of them has to be reachable.
    fn judge(
        &self,
        reachable: &BTreeSet<Cycle>,
        warnings: &[&Value],
        origins: &Origins,
    ) -> Result<(), String> {
        let cycle = |warning: &&Value| -> Cycle {
            let links = warning["cycle"].as_array().unwrap().iter();
            links.map(|link| origins.of(&link["wants"]).1).collect()
        };
        let warned: BTreeSet<_> = warnings.iter().map(cycle).collect();
        if warnings.iter().any(|warning| warning["deadlocked"] == true) {
            Err("the run got through, but is said to be deadlocked".into())
        } else if !warned.is_disjoint(reachable)
            || warned.is_empty() && reachable.iter().all(|cycle| self.is_hidden(cycle))
        {
            Ok(())
        } else {
            Err(format!("the cycles {warned:?} warn, but {reachable:?} can be reached"))
        }
    }

    /// The one miss that is allowed: in the run, locks and then a start or join lead from one step
    /// of the cycle to another. A program may have waited under those locks, so the check trusts that.
    fn is_hidden(&self, cycle: &Cycle) -> bool {
        // A bit per step: all that a thread or an exit from a lock follows, and the trusted part.
        let (mut past, mut trusted) = ([0_u128; MOST_THREADS], [0_u128; MOST_THREADS]);
        let (mut held, mut exits) = (vec![Vec::new(); MOST_THREADS], Vec::new());
        for (index, &Step { thread, action, .. }) in self.steps.iter().enumerate() {
            if cycle.contains(&index) && cycle.iter().any(|it| trusted[thread] >> it & 1 == 1) {
                return true;
            }
            past[thread] |= 1 << index;
            match action {
                Action::Take(claim) => {
                    let earlier = exits.iter().filter(|(left, _)| claim.excludes(left));
                    past[thread] = earlier.fold(past[thread], |all, (_, theirs)| all | theirs);
                    held[thread].push(claim);
                }
                Action::Leave => exits.push((held[thread].pop().unwrap(), past[thread])),
                Action::Start(other) => {
                    (past[other], trusted[other]) = (past[thread], past[thread])
                }
                Action::Join(other) => {
                    past[thread] |= past[other];
                    trusted[thread] |= past[other];
                }
            }
        }
        false
    }

    fn positions(&self, thread: usize) -> Vec<Position> {
        let (mut positions, mut held) = (Vec::new(), Vec::new());
        for (index, step) in self.steps.iter().enumerate().filter(|it| it.1.thread == thread) {
            positions.push(Position { next: Some(index), held: held.clone() });
            match step.action {
                Action::Take(claim) => held.push(claim),
                Action::Leave => held.truncate(held.len() - 1),
                Action::Start(_) | Action::Join(_) => {}
            }
        }
        positions.push(Position::default());
        positions
    }

    fn deadlocks(&self) -> BTreeSet<Cycle> {
        let positions: Vec<_> = (0..MOST_THREADS).map(|thread| self.positions(thread)).collect();
        let mut start: State = [None; MOST_THREADS];
        start[0] = Some(0);
        let (mut seen, mut pending, mut found) = (HashSet::new(), vec![start], BTreeSet::new());
        while let Some(state) = pending.pop() {
            let at = |thread: usize| state[thread].map(|done| &positions[thread][done]);
            let mut waits: [Option<(usize, Vec<usize>)>; MOST_THREADS] = Default::default();
            for thread in 0..MOST_THREADS {
                let Some(Position { next: Some(step), held }) = at(thread) else { continue };
                let (mut next, done) = (state, state[thread].unwrap());
                next[thread] = Some(done + 1);
                match self.steps[*step].action {
                    Action::Take(claim) => {
                        let blocks = |it: &Claim| it.excludes(&claim);
                        let holds = |other| at(other).is_some_and(|it| it.held.iter().any(blocks));
                        let holders: Vec<_> =
                            (0..MOST_THREADS).filter(|&it| it != thread && holds(it)).collect();
                        if !holders.is_empty() && claim.tries {
                            let is_out =
                                |&later: &usize| positions[thread][later].held.len() == held.len();
                            next[thread] = (done + 1..).find(is_out);
                        } else if !holders.is_empty() {
                            waits[thread] = Some((*step, holders));
                            continue;
                        }
                    }
                    Action::Start(other) => next[other] = Some(0),
                    Action::Join(other) if at(other).is_none_or(|it| it.next.is_some()) => continue,
                    Action::Join(_) | Action::Leave => {}
                }
                pending.extend(seen.insert(next).then_some(next));
            }
            (0..MOST_THREADS).for_each(|thread| cycles(&waits, &mut vec![thread], &mut found));
        }
        found
    }

    fn listing(&self) -> Listing {
        let lines = self.steps.iter().map(|step| (step.thread, step.code.clone())).collect();
        Listing { seed: self.seed, members: MEMBERS, lines }
    }

    fn generate(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let kinds = [(); LOCKS]
            .map(|()| rng.choice([Kind::Monitor, Kind::Reentrant, Kind::ReadWrite]).unwrap());
        let mut script = Self { seed, kinds, steps: vec![] };
        let length = 2 + seed as usize % 3;
        let is_gated = rng.u8(..5) == 0;

        let mut sections = Vec::new();
        for link in 0..length {
            let mut locks = vec![link, (link + 1) % length];
            if rng.u8(..16) == 0 {
                locks.reverse();
            }
            if is_gated && rng.u8(..4) != 0 {
                locks.insert(0, GATE);
            }
            let thread = if rng.u8(..12) == 0 { rng.usize(..=length) } else { link + 1 };
            sections.push((thread, locks));
        }
        for _ in 0..rng.u8(..3) {
            let locks = (0..rng.u8(1..=3)).map(|_| rng.usize(..LOCKS)).collect();
            sections.push((rng.usize(..=length), locks));
        }
        rng.shuffle(&mut sections);

        // Threads are numbered as they start. Each is started by one that is not yet joined.
        let (mut numbers, mut live) = (vec![0], vec![0]);
        for (index, (owner, locks)) in sections.iter().enumerate() {
            if !numbers.contains(owner) {
                let parent = if rng.u8(..8) == 0 { live[rng.usize(..live.len())] } else { 0 };
                let child = numbers.len();
                script.step(parent, Action::Start(child), format!("threads[{child}].start();"));
                numbers.push(*owner);
                live.push(child);
            }
            let thread = numbers.iter().position(|it| it == owner).unwrap();
            script.section(rng, thread, locks);
            let is_done = sections[index + 1..].iter().all(|later| later.0 != *owner);
            if thread != 0 && is_done && rng.u8(..8) == 0 {
                live.retain(|&other| other != thread);
                let joiner = live[rng.usize(..live.len())];
                script.step(joiner, Action::Join(thread), format!("threads[{thread}].join();"));
            }
        }
        script
    }

    fn section(&mut self, rng: &mut Rng, thread: usize, locks: &[usize]) {
        let (mut exits, mut read) = (Vec::new(), Vec::new());
        for &lock in locks {
            let kind = self.kinds[lock];
            // A reader that asks to write would wait for itself.
            let shared = kind == Kind::ReadWrite && (read.contains(&lock) || rng.u8(..5) < 2);
            let tries = kind != Kind::Monitor && rng.u8(..8) == 0;
            read.extend(shared.then_some(lock));
            let name = match kind {
                Kind::Monitor => format!("monitor[{lock}]"),
                Kind::Reentrant => format!("lock[{lock}]"),
                Kind::ReadWrite => format!("{}[{lock}]", if shared { "read" } else { "write" }),
            };
            let (entry, exit) = match kind {
                Kind::Monitor => (format!("synchronized ({name}) {{"), "}".into()),
                _ if tries => (format!("if ({name}.tryLock()) {{"), format!("{name}.unlock(); }}")),
                _ => (format!("{name}.lock();"), format!("{name}.unlock();")),
            };
            self.step(thread, Action::Take(Claim { lock, shared, tries }), entry);
            exits.push(exit);
        }
        exits.into_iter().rev().for_each(|exit| self.step(thread, Action::Leave, exit));
    }

    fn step(&mut self, thread: usize, action: Action, code: String) {
        self.steps.push(Step { thread, action, code });
    }
}

/// Follows a path of threads back to its first. A blocked thread has its step and those it waits for.
fn cycles(
    waits: &[Option<(usize, Vec<usize>)>],
    path: &mut Vec<usize>,
    found: &mut BTreeSet<Cycle>,
) {
    let Some((_, holders)) = &waits[path[path.len() - 1]] else { return };
    for &holder in holders {
        if holder == path[0] {
            found.insert(path.iter().map(|&thread| waits[thread].as_ref().unwrap().0).collect());
        } else if !path.contains(&holder) {
            path.push(holder);
            cycles(waits, path, found);
            path.pop();
        }
    }
}
