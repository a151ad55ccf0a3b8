//! A sequentially consistent machine that can preempt a thread between any two steps of a probe.
//! It logs what the probes would, and keeps the true order to compare with.

use std::cell::RefCell;
use std::collections::HashMap;
use std::future::poll_fn;
use std::task::{Context, Poll, Waker};

use fastrand::Rng;

use super::assert_no_leak;
use crate::action::{ObjectId, SyncOp, ThreadId};
use crate::order::{Order, Stamp};

/// For each thread, how many of its events are known.
type Vector = Vec<usize>;

enum Step {
    Sync(SyncOp, usize),
    /// A ticket that nothing came of.
    Pass,
    /// The truth about an event, and an event (thread and count) that it has to follow.
    Event {
        knows: Vector,
        needs: Option<(usize, usize)>,
    },
}

#[derive(Default)]
struct Variable {
    value: u64,
    released: Vector,
    open: usize,
    tickets: usize,
}

#[derive(Default)]
struct Machine {
    rng: Rng,
    variables: HashMap<usize, Variable>,
    threads: Vec<Vector>,
    last_touch: HashMap<u64, (usize, usize)>,
    log: Vec<(usize, Step)>,
}

/// A thread's handle on the machine. Variables start at 0.
#[derive(Clone, Copy)]
pub struct Cpu<'a> {
    machine: &'a RefCell<Machine>,
    pub me: usize,
    pub threads: usize,
}

/// How the rebuilt order compares with the truth, given that it invented no edge and lost none that
/// [`Cpu::touch`] needs.
pub struct Score {
    pub inexact_events: usize,
    pub conflicts: u64,
}

impl Cpu<'_> {
    pub fn random(self, below: u64) -> u64 {
        self.machine.borrow_mut().rng.u64(..below)
    }

    /// An event that the protocol orders after the previous one on the same `data`.
    pub fn touch(self, data: u64) {
        let count = self.machine.borrow().threads[self.me][self.me] + 1;
        let needs = self.machine.borrow_mut().last_touch.insert(data, (self.me, count));
        self.event(needs);
    }

    pub async fn load(self, var: usize) -> u64 {
        preempt().await;
        let value = self.read(var);
        self.event(None);
        value
    }

    pub async fn store(self, var: usize, value: u64) {
        self.write(var, true, |_| Some(value)).await;
    }

    pub async fn swap(self, var: usize, value: u64) -> u64 {
        self.write(var, false, |_| Some(value)).await
    }

    pub async fn add(self, var: usize, delta: i64) -> u64 {
        self.write(var, false, |old| Some(old.wrapping_add_signed(delta))).await
    }

    pub async fn cas(self, var: usize, expected: u64, new: u64) -> bool {
        self.write(var, false, |old| (old == expected).then_some(new)).await == expected
    }

    fn read(self, var: usize) -> u64 {
        let Machine { variables, threads, log, .. } = &mut *self.machine.borrow_mut();
        let variable = variables.entry(var).or_default();
        let value = variable.value;
        join(&mut threads[self.me], &variable.released);
        variable.tickets += 1;
        let op = if variable.open == 0 { SyncOp::Acquire } else { SyncOp::Read { value } };
        log.push((self.me, Step::Sync(op, var)));
        value
    }

    async fn write(self, var: usize, blind: bool, change: impl Fn(u64) -> Option<u64>) -> u64 {
        preempt().await;
        let (begin, before, alone_at) = {
            let Machine { variables, log, .. } = &mut *self.machine.borrow_mut();
            let variable = variables.entry(var).or_default();
            variable.open += 1;
            variable.tickets += 1;
            log.push((self.me, Step::Pass));
            (log.len() - 1, variable.value, (variable.open == 1).then_some(variable.tickets))
        };
        preempt().await;
        let (old, new) = {
            let Machine { variables, threads, .. } = &mut *self.machine.borrow_mut();
            let variable = variables.entry(var).or_default();
            let (old, new) = (variable.value, change(variable.value));
            if !blind {
                join(&mut threads[self.me], &variable.released);
            }
            if let Some(new) = new {
                variable.value = new;
                join(&mut variable.released, &threads[self.me]);
            }
            (old, new)
        };
        preempt().await;
        {
            let Machine { variables, log, .. } = &mut *self.machine.borrow_mut();
            let variable = variables.entry(var).or_default();
            let alone = alone_at == Some(variable.tickets);
            variable.open -= 1;
            variable.tickets += 1;
            let op = match (new, blind, alone) {
                (None, ..) => SyncOp::Acquire,
                (_, true, true) => SyncOp::Release,
                (_, false, true) => SyncOp::AcquireRelease,
                (Some(value), true, _) => SyncOp::WriteBegin { before, value },
                (Some(new), ..) => {
                    SyncOp::UpdateBegin { before, old, new, acquires: true, releases: true }
                }
            };
            log[begin].1 = Step::Sync(op, var);
            if new.is_some() && !alone {
                log.push((self.me, Step::Sync(SyncOp::WriteEnd, var)));
            }
        }
        self.event(None);
        old
    }

    fn event(self, needs: Option<(usize, usize)>) {
        let Machine { threads, log, .. } = &mut *self.machine.borrow_mut();
        threads[self.me][self.me] += 1;
        log.push((self.me, Step::Event { knows: threads[self.me].clone(), needs }));
    }
}

/// Runs `program` on each thread under a seeded schedule, and checks the order that its log gives.
pub fn simulate(seed: u64, threads: usize, program: impl AsyncFn(Cpu<'_>)) -> Score {
    let machine = RefCell::new(Machine {
        rng: Rng::with_seed(!seed),
        threads: vec![vec![0; threads]; threads],
        ..Machine::default()
    });
    let start = |me| (0, Box::pin(program(Cpu { machine: &machine, me, threads })));
    let mut running: Vec<_> = (0..threads).map(start).collect();
    let mut rng = Rng::with_seed(seed);
    let (nap_odds, longest_nap) = (rng.u32(2..40), 1 << rng.u32(2..10));
    let mut now = 0;
    while !running.is_empty() {
        now += 1;
        let index = rng.usize(..running.len());
        let (wakes, thread) = &mut running[index];
        if *wakes > now {
            continue;
        }
        if thread.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready() {
            drop(running.swap_remove(index));
        } else if rng.u32(..nap_odds) == 0 {
            *wakes = now + rng.u32(..longest_nap);
        }
    }
    check(seed, threads, &machine.borrow().log)
}

fn check(seed: u64, threads: usize, log: &[(usize, Step)]) -> Score {
    let mut order = Order::with_flat_slots([0, 2, 64, 64][seed as usize % 4], 2);
    let mut stamps: Vec<Vec<Stamp>> = vec![Vec::new(); threads];
    let mut inexact_events = 0;
    for (at, (me, step)) in log.iter().enumerate() {
        let thread = ThreadId(*me as u32);
        match step {
            Step::Sync(op, var) => order.sync(thread, *op, ObjectId(*var as u32)),
            Step::Pass => {}
            Step::Event { knows, needs } => {
                stamps[*me].push(order.event(thread));
                let sees = |other: usize, count: usize| match count.checked_sub(1) {
                    Some(index) => {
                        stamps[other].get(index).is_some_and(|&it| order.sees(thread, it))
                    }
                    None => true,
                };
                let invented = (0..threads).any(|other| sees(other, knows[other] + 1));
                assert!(!invented, "seed {seed}: step {at} follows an invented edge");
                if let Some((other, count)) = *needs {
                    assert!(knows[other] >= count, "seed {seed}: the protocol itself is faulty");
                    assert!(sees(other, count), "seed {seed}: step {at} misses an edge");
                }
                inexact_events += usize::from((0..threads).any(|other| !sees(other, knows[other])));
            }
        }
    }
    let conflicts = order.conflicting_writes();
    assert_no_leak(order);
    Score { inexact_events, conflicts }
}

fn join(ours: &mut Vector, theirs: &Vector) {
    ours.resize(ours.len().max(theirs.len()), 0);
    ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| *ours = *theirs.max(ours));
}

async fn preempt() {
    let mut resumed = false;
    poll_fn(
        |_| if std::mem::replace(&mut resumed, true) { Poll::Ready(()) } else { Poll::Pending },
    )
    .await;
}
