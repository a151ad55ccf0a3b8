//! Draws a script of steps, and keeps the set of marks that each thread and object has heard of.
//!
//! The steps run one at a time in the script's order, so the generator knows each object's state
//! and draws no step that would block.

use std::collections::{HashMap, VecDeque};
use std::fmt;

use fastrand::Rng;

pub const MARKS: usize = 12;

/// A bit per mark.
type Heard = u32;

pub struct Script {
    pub seed: u64,
    pub threads: usize,
    pub steps: Vec<Step>,
    /// For each mark, the marks that happen before it.
    before: Vec<Heard>,
}

pub struct Step {
    pub thread: usize,
    pub action: Action,
}

pub enum Action {
    Mark(usize),
    /// A statement over the fields of `Stage`.
    Java(String),
}

/// Every pair of marks, the earlier in time first.
pub fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..MARKS).flat_map(|later| (0..later).map(move |earlier| (earlier, later)))
}

impl Script {
    pub fn generate(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        // A few primitives per program, so that releases and acquires meet.
        let primitives: Vec<_> = (0..3).map(|_| rng.choice(PRIMITIVES).unwrap()).collect();
        let mut world = World {
            rng,
            script: Self { seed, threads: 1, steps: vec![], before: vec![] },
            live: vec![0],
            ended: vec![],
            me: 0,
            heard: vec![0],
            objects: HashMap::new(),
            permits: 0,
            counted: 0,
            queue: VecDeque::new(),
        };
        world.start();
        world.start();
        while world.script.before.len() < MARKS {
            world.me = world.live[world.rng.usize(..world.live.len())];
            match world.rng.u8(..24) {
                0..4 => world.mark(),
                4 => world.start(),
                5 => world.end_or_join(),
                _ => primitives[world.rng.usize(..primitives.len())](&mut world),
            }
        }
        world.script
    }

    pub fn is_ordered(&self, earlier: usize, later: usize) -> bool {
        self.before[later] >> earlier & 1 == 1
    }

    pub fn unordered(&self) -> impl Iterator<Item = (usize, usize)> {
        pairs().filter(|&(earlier, later)| !self.is_ordered(earlier, later))
    }
}

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "HEDDLE_TEST_SEED={}", self.seed)?;
        self.steps.iter().try_for_each(|Step { thread, action }| match action {
            Action::Mark(mark) => writeln!(f, "thread {thread}: MARK {mark}"),
            Action::Java(code) => writeln!(f, "thread {thread}: {code}"),
        })
    }
}

const PRIMITIVES: [fn(&mut World); 13] = [
    World::monitor,
    World::lock,
    World::read_write_lock,
    World::volatile_field,
    World::atomic_element,
    World::semaphore,
    World::latch,
    World::queue,
    World::map,
    World::future,
    World::class,
    World::interrupt,
    World::synchronized_list,
];

struct World {
    rng: Rng,
    script: Script,
    live: Vec<usize>,
    ended: Vec<usize>,
    /// The thread that takes the next step.
    me: usize,
    heard: Vec<Heard>,
    /// What has been released to each object. One that is absent has never been released.
    objects: HashMap<String, Heard>,
    permits: usize,
    counted: usize,
    queue: VecDeque<Heard>,
}

impl World {
    fn mark(&mut self) {
        let mark = self.script.before.len();
        self.script.before.push(self.heard[self.me]);
        self.heard[self.me] |= 1 << mark;
        self.script.steps.push(Step { thread: self.me, action: Action::Mark(mark) });
    }

    fn start(&mut self) {
        if self.live.len() < 4 {
            let child = self.script.threads;
            self.script.threads += 1;
            self.live.push(child);
            self.heard.push(self.heard[self.me]);
            self.step(format!("threads[{child}].start();"));
        }
    }

    fn end_or_join(&mut self) {
        if self.live.len() > 2 && self.rng.bool() {
            self.live.retain(|&thread| thread != self.me);
            self.ended.push(self.me);
        } else if let Some(&thread) = self.rng.choice(&self.ended) {
            self.heard[self.me] |= self.heard[thread];
            self.either(&[format!("threads[{thread}].join();"), format!("pollEnd({thread});")]);
        }
    }

    fn interrupt(&mut self) {
        let target = self.live[self.rng.usize(..self.live.len())];
        self.heard[target] |= self.heard[self.me];
        self.step(format!("threads[{target}].interrupt();"));
        self.me = target;
        self.either(&["check(Thread.interrupted());", "sleepUntilInterrupted();"]);
    }

    fn monitor(&mut self) {
        let cell = self.one_of_two("cells");
        self.exchange(&format!("monitor of {cell}"));
        self.either(&[
            format!("synchronized ({cell}) {{}}"),
            format!("{cell}.enter();"),
            format!("{cell}.enterAndFail();"),
        ]);
    }

    fn synchronized_list(&mut self) {
        self.exchange("list");
        self.either(&["list.add(this);", "list.size();", "synchronized (list) {}"]);
    }

    fn lock(&mut self) {
        let lock = self.one_of_two("locks");
        self.exchange(&lock);
        let take = self.rng.choice(["lock", "lockInterruptibly", "tryLock"]).unwrap();
        self.step(format!("{lock}.{take}(); {lock}.unlock();"));
    }

    fn read_write_lock(&mut self) {
        let lock = self.one_of_two("readWriteLocks");
        let (readers, writers) = (format!("readers of {lock}"), format!("writers of {lock}"));
        let side = if self.rng.u8(..3) == 0 {
            self.acquire(&readers);
            self.exchange(&writers);
            "writeLock"
        } else {
            self.acquire(&writers);
            self.release(&readers);
            "readLock"
        };
        self.step(format!("{lock}.{side}().lock(); {lock}.{side}().unlock();"));
    }

    fn volatile_field(&mut self) {
        let cell = self.one_of_two("cells");
        let value = self.rng.u8(..2);
        self.variable(
            &cell,
            [
                &[
                    format!("{cell}.value = {value};"),
                    format!("UPDATER.lazySet({cell}, {value});"),
                    format!("VALUE.setRelease({cell}, {value});"),
                ],
                &[
                    format!("check({cell}.value >= 0);"),
                    format!("VALUE.getAcquire({cell});"),
                    format!("check(!UPDATER.compareAndSet({cell}, -1, 0));"),
                ],
                &[
                    format!("UPDATER.incrementAndGet({cell});"),
                    format!("VALUE.getAndSet({cell}, {value});"),
                ],
                &[format!("VALUE.setOpaque({cell}, {value});"), format!("VALUE.get({cell});")],
            ],
        );
    }

    fn atomic_element(&mut self) {
        let (i, value) = (self.rng.u8(..2), self.rng.u8(..2));
        self.variable(
            &format!("element {i}"),
            [
                &[
                    format!("atomics.set({i}, {value});"),
                    format!("atomics.setRelease({i}, {value});"),
                ],
                &[format!("atomics.get({i});"), format!("atomics.compareAndExchange({i}, -1, 0);")],
                &[
                    format!("atomics.getAndAdd({i}, 1);"),
                    format!("check(atomics.compareAndSet({i}, atomics.getPlain({i}), {value}));"),
                ],
                &[format!("atomics.setPlain({i}, {value});"), format!("atomics.getOpaque({i});")],
            ],
        );
    }

    /// Takes the ways to write, read, update and access without order.
    fn variable(&mut self, name: &str, routes: [&[String]; 4]) {
        let kind = self.rng.usize(..routes.len());
        match kind {
            0 => self.release(name),
            1 => self.acquire(name),
            2 => self.exchange(name),
            _ => {}
        }
        self.either(routes[kind]);
    }

    fn semaphore(&mut self) {
        if self.rng.bool() {
            self.permits += 1;
            self.release("semaphore");
            self.step("semaphore.release();");
        } else if self.permits == 0 {
            self.step("check(!semaphore.tryAcquire());");
        } else {
            self.permits -= 1;
            self.acquire("semaphore");
            self.either(&["semaphore.acquire();", "check(semaphore.tryAcquire());"]);
        }
    }

    /// Each latch counts two; they are counted down one after the other.
    fn latch(&mut self) {
        let pending = self.counted / 2;
        if self.rng.bool() {
            self.counted += 1;
            self.release(&format!("latch {pending}"));
            self.step(format!("latches[{pending}].countDown();"));
        } else if pending == 0 || self.rng.u8(..4) == 0 {
            self.step(format!("check(!latches[{pending}].await(0, SECONDS));"));
        } else {
            self.acquire(&format!("latch {}", pending - 1));
            self.step(format!("latches[{}].await();", pending - 1));
        }
    }

    fn queue(&mut self) {
        if self.rng.bool() {
            self.queue.push_back(self.heard[self.me]);
            self.either(&["queue.add(new Object());", "queue.offer(new Object());"]);
        } else if let Some(element) = self.queue.pop_front() {
            self.heard[self.me] |= element;
            self.either(&["queue.remove();", "queue.poll();"]);
        }
    }

    fn map(&mut self) {
        let key = self.recent();
        let put =
            [format!("map.put({key}, this);"), format!("map.computeIfAbsent({key}, key -> this);")];
        let get = [format!("map.get({key});"), format!("map.putIfAbsent({key}, this);")];
        self.set_once(&format!("key {key}"), &put, &get);
    }

    fn future(&mut self) {
        let future = format!("futures.get({})", self.recent());
        let get = [format!("{future}.join();"), format!("{future}.thenRun(() -> {{}});")];
        self.set_once(&future, &[format!("{future}.complete(this);")], &get);
    }

    fn class(&mut self) {
        let class = format!("Lazy{}", self.recent());
        // The rehearsal must leave the class uninitialized.
        let uses = [
            format!("if (live) check({class}.VALUE != null);"),
            format!("if (live) new {class}();"),
        ];
        self.set_once(&class, &uses, &uses);
    }

    /// An object that its first step releases, and every later one acquires.
    fn set_once(&mut self, name: &str, first: &[String], later: &[String]) {
        if self.objects.contains_key(name) {
            self.acquire(name);
            self.either(later);
        } else {
            self.release(name);
            self.either(first);
        }
    }

    /// A number below `MARKS` that grows with the script, so that fresh objects keep coming.
    fn recent(&mut self) -> usize {
        self.script.before.len().saturating_sub(self.rng.usize(..3))
    }

    fn one_of_two(&mut self, array: &str) -> String {
        format!("{array}[{}]", self.rng.u8(..2))
    }

    fn release(&mut self, object: &str) {
        *self.objects.entry(object.to_owned()).or_default() |= self.heard[self.me];
    }

    fn acquire(&mut self, object: &str) {
        self.heard[self.me] |= self.objects.get(object).copied().unwrap_or_default();
    }

    fn exchange(&mut self, object: &str) {
        self.acquire(object);
        self.release(object);
    }

    fn either(&mut self, statements: &[impl AsRef<str>]) {
        let statement = self.rng.choice(statements).unwrap();
        self.step(statement.as_ref());
    }

    fn step(&mut self, statement: impl Into<String>) {
        self.script.steps.push(Step { thread: self.me, action: Action::Java(statement.into()) });
    }
}
