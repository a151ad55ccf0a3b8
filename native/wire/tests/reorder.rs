//! The whole reordering, from per-thread words to stamps, against a transitive closure.

use std::collections::HashMap;

use fastrand::Rng;
use heddle_core::action::*;
use heddle_core::order::{Order, Stamp};
use heddle_wire::{Encoder, Merger};

/// An execution as a graph. Its nodes are numbered as they ran, and an event's site is its node.
#[derive(Default)]
struct Execution {
    encoder: Encoder,
    /// Row `n` says which nodes have a path to node `n`.
    reaches: Vec<Vec<bool>>,
    last_of_thread: HashMap<ThreadId, usize>,
    releases: HashMap<ObjectId, Vec<usize>>,
    /// The length of each stream after each of its records.
    record_ends: HashMap<ThreadId, Vec<usize>>,
    /// The pairs of nodes that an `AFTER` keeps in order.
    afters: Vec<(usize, usize)>,
}

impl Execution {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        let node = self.reaches.len();
        let mut edges = Vec::from_iter(self.last_of_thread.insert(thread, node));
        if let Action::Sync { op, var, .. } = action {
            let releases = self.releases.entry(var).or_default();
            match op {
                SyncOp::Acquire | SyncOp::AcquireRelease => edges.extend(&*releases),
                SyncOp::Replace => releases.clear(),
                _ => {}
            }
            releases.extend((op != SyncOp::Acquire).then_some(node));
        } else if action == Action::End {
            self.last_of_thread.remove(&thread);
        }
        let has_path = |from| {
            edges.iter().any(|&edge| edge == from || (from < edge && self.reaches[edge][from]))
        };
        self.reaches.push((0..node).map(has_path).collect());
        self.encoder.act(thread, action);
        self.record_ends.entry(thread).or_default().push(self.encoder.words(thread).len());
    }

    fn random_step(&mut self, rng: &mut Rng, threads: u32, variables: u32) {
        let thread = ThreadId(rng.u32(..threads));
        let node = self.reaches.len();
        let site = SiteId(node as u32);
        if !self.last_of_thread.contains_key(&thread) {
            return self.act(thread, Action::Name { serial: node as u64, name: "" });
        }
        match rng.u32(..20) {
            0 => self.act(thread, Action::End),
            1..7 => {
                let other = ThreadId(rng.u32(..threads));
                if let Some(&earlier) = self.last_of_thread.get(&other).filter(|_| rng.bool()) {
                    self.encoder.after(thread, other);
                    self.afters.push((earlier, node));
                }
                let event = Event { property: 0, event: 0, site, operands: &[] };
                self.act(thread, Action::Event(event));
            }
            _ => {
                use SyncOp::{Acquire, AcquireRelease, Release, Replace};
                let op = [Acquire, Acquire, Release, Release, AcquireRelease, Replace];
                let (op, var) = (op[rng.usize(..op.len())], ObjectId(rng.u32(..variables)));
                self.act(thread, Action::Sync { op, var, kind: Kind::Locks, site });
            }
        }
    }
}

/// Asks the order, at each event, about each earlier one that it remembers.
struct Observer {
    order: Order,
    remembered: Vec<(usize, Stamp)>,
    answers: Vec<(usize, usize, bool)>,
    /// When each node with a site was delivered.
    delivered: HashMap<usize, usize>,
}

impl Sink for Observer {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        if let Action::Sync { site, .. } | Action::Event(Event { site, .. }) = action {
            self.delivered.insert(site.0 as usize, self.delivered.len());
        }
        match action {
            Action::Sync { op, var, .. } => self.order.sync(thread, op, var),
            Action::Event(event) => {
                let (node, stamp) = (event.site.0 as usize, self.order.event(thread));
                for &(earlier, stamp) in &self.remembered {
                    self.answers.push((earlier, node, self.order.sees(thread, stamp)));
                }
                self.remembered.push((node, stamp));
            }
            Action::End => {
                self.order.end(thread);
                self.remembered.drain(..self.remembered.len().saturating_sub(15));
                self.order.collect(self.remembered.iter().map(|&(_, stamp)| stamp));
            }
            _ => {}
        }
    }

    fn free(&mut self, id: ObjectId) {
        self.order.free(id);
    }
}

fn run(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let (threads, variables) = (rng.u32(2..10), rng.u32(1..6));
    let (mut execution, mut merger) = (Execution::default(), Merger::new());
    let mut observer = Observer {
        order: Order::with_flat_slots([0, 3, 64][seed as usize % 3], 0),
        remembered: Vec::new(),
        answers: Vec::new(),
        delivered: HashMap::new(),
    };
    let mut fed = vec![0; threads as usize];
    for _ in 0..4 {
        (0..60).for_each(|_| execution.random_step(&mut rng, threads, variables));
        let words = |thread| execution.encoder.words(ThreadId(thread));
        let mut stalls = 0;
        while (0..threads).any(|thread| fed[thread as usize] < words(thread).len()) {
            let thread = rng.u32(..threads);
            let start = fed[thread as usize];
            let ends = execution.record_ends.get(&ThreadId(thread)).into_iter().flatten();
            let Some(&end) = ends.filter(|&&end| end > start).take(rng.usize(1..20)).last() else {
                continue;
            };
            let chunk = &words(thread)[start..end];
            let consumed = merger.feed(ThreadId(thread), chunk, &mut observer).unwrap().consumed;
            fed[thread as usize] += consumed;
            stalls = if consumed == 0 { stalls + 1 } else { 0 };
            assert!(stalls < 1000, "seed {seed}: the merge is stuck");
        }
        let var = ObjectId(rng.u32(..variables));
        execution.encoder.free(var);
        execution.releases.remove(&var);
        merger.free(var, &mut observer);
    }
    assert!(!observer.answers.is_empty());
    for &(earlier, later, sees) in &observer.answers {
        let reaches = |from: usize, to: usize| from < to && execution.reaches[to][from];
        assert_eq!(sees, reaches(earlier, later), "seed {seed}: {earlier} to {later}");
        assert!(!reaches(later, earlier), "seed {seed}: {later} was delivered too late");
    }
    for (earlier, later) in &execution.afters {
        assert!(observer.delivered.get(earlier) < observer.delivered.get(later), "seed {seed}");
    }
}

#[test]
fn any_interleaving_of_the_streams_gives_the_transitive_closure() {
    (0..200).for_each(run);
}
