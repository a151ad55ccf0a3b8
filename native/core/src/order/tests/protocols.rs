//! Correct lock-free protocols under arbitrary preemption: no edge invented, no needed edge missed.

use std::cell::RefCell;
use std::collections::HashMap;

use super::machine::{Cpu, Score, simulate};

const SEEDS: u64 = 100;
const ROUNDS: u64 = 6;

fn schedules(most_threads: u64, program: impl AsyncFn(Cpu<'_>)) -> Vec<Score> {
    let threads = |seed| (2 + seed % (most_threads - 1)) as usize;
    (0..SEEDS).map(|seed| simulate(seed, threads(seed), &program)).collect()
}

fn assert_exact(scores: &[Score]) {
    for (seed, score) in scores.iter().enumerate() {
        assert_eq!((score.inexact_events, score.conflicts), (0, 0), "seed {seed}");
    }
}

/// A value that no other thread or round uses.
fn node(cpu: Cpu<'_>, round: u64) -> u64 {
    1 + cpu.me as u64 * ROUNDS + round
}

#[test]
fn a_flag_passed_round() {
    assert_exact(&schedules(4, async |cpu| {
        for _ in 0..ROUNDS {
            while cpu.load(0).await != cpu.me as u64 {}
            cpu.touch(0);
            cpu.store(0, ((cpu.me + 1) % cpu.threads) as u64).await;
        }
    }));
}

#[test]
fn bakery() {
    let (choosing, number) = (|thread| 2 * thread, |thread| 2 * thread + 1);
    assert_exact(&schedules(3, async |cpu| {
        for _ in 0..3 {
            cpu.store(choosing(cpu.me), 1).await;
            let mut mine = 0;
            for other in 0..cpu.threads {
                mine = mine.max(cpu.load(number(other)).await + 1);
            }
            cpu.store(number(cpu.me), mine).await;
            cpu.store(choosing(cpu.me), 0).await;
            for other in 0..cpu.threads {
                while cpu.load(choosing(other)).await != 0 {}
                while let theirs @ 1.. = cpu.load(number(other)).await
                    && (theirs, other) < (mine, cpu.me)
                {}
            }
            cpu.touch(0);
            cpu.store(number(cpu.me), 0).await;
        }
    }));
}

#[test]
fn a_spin_lock_with_a_blind_unlock() {
    schedules(6, async |cpu| {
        for _ in 0..ROUNDS {
            while (cpu.me % 2 == 0 && cpu.load(0).await != 0) || !cpu.cas(0, 0, 1).await {}
            cpu.touch(0);
            cpu.store(0, 0).await;
        }
    });
}

#[test]
fn a_spin_lock_that_is_taken_by_swapping() {
    schedules(5, async |cpu| {
        for _ in 0..ROUNDS {
            while cpu.swap(0, 1).await != 0 {}
            cpu.touch(0);
            cpu.store(0, 0).await;
        }
    });
}

#[test]
fn a_spin_lock_that_is_left_by_an_update() {
    schedules(6, async |cpu| {
        for _ in 0..ROUNDS {
            while !cpu.cas(0, 0, 1).await {}
            cpu.touch(0);
            cpu.add(0, -1).await;
        }
    });
}

#[test]
fn a_read_write_spin_lock() {
    const WRITER: u64 = u64::MAX;
    schedules(8, async |cpu| {
        for _ in 0..ROUNDS {
            if cpu.random(4) == 0 {
                while !cpu.cas(0, 0, WRITER).await {}
                (0..cpu.threads as u64).for_each(|data| cpu.touch(data));
                cpu.store(0, 0).await;
            } else {
                while let readers = cpu.load(0).await
                    && (readers == WRITER || !cpu.cas(0, readers, readers + 1).await)
                {
                }
                cpu.touch(cpu.me as u64);
                cpu.add(0, -1).await;
            }
        }
    });
}

#[test]
fn a_ticket_lock() {
    assert_exact(&schedules(5, async |cpu| {
        for _ in 0..3 {
            let ticket = cpu.add(0, 1).await;
            while cpu.load(1).await != ticket {}
            cpu.touch(0);
            cpu.store(1, ticket + 1).await;
        }
    }));
}

async fn count(cpu: Cpu<'_>) {
    for _ in 0..ROUNDS {
        cpu.add(0, 1).await;
        cpu.load(0).await;
    }
}

#[test]
fn a_counter() {
    assert_exact(&schedules(8, count));
}

#[test]
fn a_counter_with_over_a_hundred_writes_in_flight() {
    assert_exact(&[simulate(2, 250, async |cpu| _ = cpu.add(0, 1).await)]);
}

async fn count_references(cpu: Cpu<'_>) {
    // Each thread starts with one reference, which the variable's start at 0 leaves out.
    let last = 1u64.wrapping_sub(cpu.threads as u64);
    let mut held = 1;
    for round in 0.. {
        if round < ROUNDS && cpu.random(2) == 0 {
            cpu.add(0, 1).await;
            held += 1;
            continue;
        }
        cpu.touch(cpu.me as u64);
        if cpu.add(0, -1).await == last {
            (0..cpu.threads as u64).for_each(|data| cpu.touch(data));
        }
        held -= 1;
        if held == 0 {
            break;
        }
    }
}

#[test]
fn a_reference_count() {
    schedules(8, count_references);
}

#[test]
fn a_reference_count_under_many_threads() {
    for seed in 0..12 {
        simulate(seed, 24 + 8 * (seed as usize % 8), count_references);
    }
}

#[test]
fn a_treiber_stack() {
    let below = RefCell::new(HashMap::new());
    schedules(6, async |cpu| {
        for round in 0..ROUNDS {
            let node = node(cpu, round);
            cpu.touch(node);
            loop {
                let top = cpu.load(0).await;
                below.borrow_mut().insert(node, top);
                if cpu.cas(0, top, node).await {
                    break;
                }
            }
            while let top @ 1.. = cpu.load(0).await {
                let next = below.borrow()[&top];
                if cpu.cas(0, top, next).await {
                    cpu.touch(top);
                    break;
                }
            }
        }
    });
}

#[test]
fn a_queue_whose_tail_is_swapped() {
    assert_exact(&schedules(8, async |cpu| {
        for round in 0..ROUNDS {
            cpu.touch(node(cpu, round));
            let previous = cpu.swap(0, node(cpu, round)).await;
            cpu.touch(previous);
        }
    }));
}

#[test]
fn a_slot_that_is_filled_and_emptied_by_swapping() {
    schedules(8, async |cpu| {
        for round in 0..ROUNDS {
            let offered = if cpu.random(2) == 0 { node(cpu, round) } else { 0 };
            if offered != 0 {
                cpu.touch(offered);
            }
            if let taken @ 1.. = cpu.swap(0, offered).await {
                cpu.touch(taken);
            }
        }
    });
}

async fn chaos(cpu: Cpu<'_>) {
    for _ in 0..ROUNDS {
        let (old, new) = (cpu.random(3), cpu.random(3));
        match cpu.random(5) {
            0 => cpu.store(0, new).await,
            1 => _ = cpu.swap(0, new).await,
            2 => _ = cpu.cas(0, old, new).await,
            _ => _ = cpu.load(0).await,
        }
    }
}

#[test]
fn values_that_keep_recurring_invent_no_edge() {
    let scores: Vec<_> =
        (0..600).map(|seed| simulate(seed, 2 + seed as usize % 6, chaos)).collect();
    assert!(scores.iter().any(|score| score.conflicts > 0));
}

#[test]
fn too_many_histories_invent_no_edge() {
    for seed in 0..12 {
        simulate(seed, 30, chaos);
        simulate(seed, 20, async |cpu| {
            for _ in 0..ROUNDS {
                cpu.swap(0, cpu.random(8)).await;
                cpu.load(0).await;
            }
        });
    }
}

#[test]
fn spin_locks_under_many_threads() {
    for seed in 0..4 {
        simulate(seed, 24, async |cpu| {
            while (cpu.me % 2 == 0 && cpu.load(0).await != 0) || !cpu.cas(0, 0, 1).await {}
            cpu.touch(0);
            if seed % 2 == 0 { cpu.store(0, 0).await } else { _ = cpu.add(0, -1).await }
        });
    }
}
