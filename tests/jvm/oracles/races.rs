//! `data-race` against the transitive closure of happens-before, taken over every pair of steps.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use serde_json::Value;

use super::{Listing, Origins, batches, compare};

/// The findings of a batch fit within the number that a report lists.
const PROGRAMS_PER_BATCH: u64 = 30;

/// With those that end the threads, they fit the bits of a `u128`.
const STEPS: usize = 100;
const MOST_THREADS: usize = 5;
const ARRAY_LENGTH: usize = 6;

const MEMBERS: &str = "static final class Pair { int narrow; long wide; }
    final Pair one = new Pair(); final Pair two = new Pair();
    static int first; static long second;
    final int[] single = new int[2]; final int[] ranged = new int[6];";

/// The expression, and the end of the name that a finding gives it.
const SCALARS: [(&str, &str); 8] = [
    ("one.narrow", "$Pair.narrow"),
    ("one.wide", "$Pair.wide"),
    ("two.narrow", "$Pair.narrow"),
    ("two.wide", "$Pair.wide"),
    ("first", ".first"),
    ("second", ".second"),
    ("single[0]", "int[]"),
    ("single[1]", "int[]"),
];

/// The array that is accessed by ranges. A finding names only one element of an overlap, so the
/// whole counts as one variable.
const RANGED: usize = SCALARS.len();

#[test]
fn exactly_the_racy_variables_warn() {
    for seeds in batches(PROGRAMS_PER_BATCH) {
        let scripts: Vec<_> = seeds.map(Script::generate).collect();
        let listings: Vec<_> = scripts.iter().map(Script::listing).collect();
        compare("data-race", &listings, |index, warnings, origins| {
            scripts[index].judge(warnings, origins)
        });
    }
}

#[test]
fn neither_answer_is_rare() {
    let (mut racy, mut contested) = (0, 0);
    for script in (0..100).map(Script::generate) {
        racy += script.variables(script.races()).len();
        contested += script.variables(script.conflicts()).len();
    }
    assert!((25..75).contains(&(100 * racy / contested)), "{racy} of {contested} variables race");
}

#[derive(Clone, Copy, PartialEq)]
enum Lock {
    Monitor(usize),
    Reentrant(usize),
    Read,
    Write,
}

#[derive(Clone, PartialEq)]
enum Action {
    Access { variable: usize, elements: Range<usize>, writes: bool },
    Take(Lock),
    Leave(Lock),
    WriteVolatile(usize),
    ReadVolatile(usize),
    Start(usize),
    Join(usize),
    Nothing,
}

struct Step {
    thread: usize,
    action: Action,
    code: String,
}

struct Script {
    seed: u64,
    steps: Vec<Step>,
}

impl Lock {
    fn excludes(self, other: Self) -> bool {
        match (self, other) {
            (Self::Read, Self::Read) => false,
            (Self::Read, Self::Write) | (Self::Write, Self::Read) => true,
            _ => self == other,
        }
    }

    fn code(self) -> [String; 2] {
        let lock = match self {
            Self::Monitor(i) => return [format!("synchronized (cells[{i}]) {{"), "}".into()],
            Self::Reentrant(i) => format!("locks[{i}]"),
            Self::Read => "readWriteLocks[0].readLock()".into(),
            Self::Write => "readWriteLocks[0].writeLock()".into(),
        };
        [format!("{lock}.lock();"), format!("{lock}.unlock();")]
    }
}

impl Script {
    /// Whether the language or the library orders two steps with no third one.
    fn has_edge(&self, earlier: usize, later: usize) -> bool {
        let (a, b) = (&self.steps[earlier], &self.steps[later]);
        a.thread == b.thread
            || a.action == Action::Start(b.thread)
            || b.action == Action::Join(a.thread)
            || match (&a.action, &b.action) {
                (Action::Leave(left), Action::Take(taken)) => left.excludes(*taken),
                (Action::WriteVolatile(written), Action::ReadVolatile(read)) => written == read,
                _ => false,
            }
    }

    /// The elements that two threads touch in these steps, one of them writing.
    fn overlap(&self, earlier: usize, later: usize) -> Range<usize> {
        let (a, b) = (&self.steps[earlier], &self.steps[later]);
        match (&a.action, &b.action) {
            (
                Action::Access { variable, elements, writes },
                Action::Access { variable: other, elements: theirs, writes: they_write },
            ) if a.thread != b.thread && variable == other && (*writes || *they_write) => {
                elements.start.max(theirs.start)..elements.end.min(theirs.end)
            }
            _ => 0..0,
        }
    }

    fn conflicts(&self) -> BTreeSet<(usize, usize)> {
        let pairs = (0..self.steps.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        pairs.filter(|&(a, b)| !self.overlap(a, b).is_empty()).collect()
    }

    fn races(&self) -> BTreeSet<(usize, usize)> {
        // For each step, a bit per step that happens before it.
        let mut before: Vec<u128> = Vec::new();
        for later in 0..self.steps.len() {
            let direct = (0..later).filter(|&earlier| self.has_edge(earlier, later));
            before.push(direct.fold(0, |all, earlier| all | before[earlier] | 1 << earlier));
        }
        self.conflicts().into_iter().filter(|&(a, b)| before[b] >> a & 1 == 0).collect()
    }

    fn access(&self, step: usize) -> (usize, bool) {
        let Action::Access { variable, writes, .. } = self.steps[step].action else {
            panic!("step {step} is no access")
        };
        (variable, writes)
    }

    fn variables(&self, pairs: BTreeSet<(usize, usize)>) -> BTreeSet<&'static str> {
        let name = |step| SCALARS.get(self.access(step).0).map_or("ranged", |scalar| scalar.0);
        pairs.into_iter().map(|(step, _)| name(step)).collect()
    }

    fn judge(&self, warnings: &[&Value], origins: &Origins) -> Result<(), String> {
        let (races, mut warned) = (self.races(), BTreeSet::new());
        for warning in warnings {
            let sides = ["first", "second"].map(|side| &warning[side]);
            let [a, b] = sides.map(|site| origins.of(site).1);
            if !races.contains(&(a, b)) {
                return Err(format!("steps {a} and {b} do not race"));
            }
            let value = |index: usize| warning["objects"][index]["value"].as_str().unwrap_or("");
            let is_named = match SCALARS.get(self.access(a).0) {
                Some((code, "int[]")) => *code == format!("single[{}]", value(1)),
                Some((_, name)) => value(0).ends_with(name),
                None => value(1).parse().is_ok_and(|index| self.overlap(a, b).contains(&index)),
            };
            let events = [a, b].map(|step| if self.access(step).1 { "write" } else { "read" });
            if !is_named || sides.iter().zip(events).any(|(site, event)| site["event"] != event) {
                return Err(format!("the race of steps {a} and {b} is misnamed: {warning:#}"));
            }
            warned.insert((a, b));
        }
        let (warned, racy) = (self.variables(warned), self.variables(races.clone()));
        let fault = format!("{warned:?} warn, but {racy:?} race, in the steps {races:?}");
        if warned == racy { Ok(()) } else { Err(fault) }
    }

    fn listing(&self) -> Listing {
        let lines = self.steps.iter().map(|step| (step.thread, step.code.clone())).collect();
        Listing { seed: self.seed, members: MEMBERS, lines }
    }

    fn generate(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        // A few locks per program, so that releases and acquires meet.
        let locks = match rng.u8(..4) {
            0 => [Lock::Monitor(0), Lock::Monitor(1)],
            1 => [Lock::Reentrant(0), Lock::Reentrant(1)],
            2 => [Lock::Monitor(0), Lock::Reentrant(0)],
            _ => [Lock::Read, Lock::Write],
        };
        let mut world = World { rng, steps: vec![], held: vec![vec![]], live: vec![0], me: 0 };
        world.start();
        world.start();
        while world.steps.len() < STEPS {
            if world.rng.u8(..3) == 0 {
                world.me = world.live[world.rng.usize(..world.live.len())];
            }
            let lock = locks[world.rng.usize(..2)];
            match world.rng.u8(..40) {
                0..10 => world.scalar(),
                10..13 => world.range(),
                13..22 => world.take(lock),
                22..32 => world.leave(),
                32..38 => world.volatile(),
                38 => world.start(),
                _ => world.join(),
            }
        }
        for thread in world.live.clone() {
            world.end(thread);
        }
        let mut script = Self { seed, steps: world.steps };
        script.thin_out(&mut world.rng);
        script
    }

    /// Drops most accesses that race, so that a variable's answer tends to rest on one pair.
    fn thin_out(&mut self, rng: &mut Rng) {
        for (earlier, later) in self.races() {
            if !self.overlap(earlier, later).is_empty() && rng.u8(..4) != 0 {
                let step = &mut self.steps[if rng.bool() { earlier } else { later }];
                (step.action, step.code) = (Action::Nothing, String::new());
            }
        }
    }
}

/// The steps run one at a time, so the generator draws none that would block.
struct World {
    rng: Rng,
    steps: Vec<Step>,
    /// By thread, outermost first.
    held: Vec<Vec<Lock>>,
    live: Vec<usize>,
    me: usize,
}

impl World {
    fn step(&mut self, action: Action, code: String) {
        self.steps.push(Step { thread: self.me, action, code });
    }

    fn scalar(&mut self) {
        let (variable, writes) = (self.rng.usize(..SCALARS.len()), self.rng.bool());
        let name = SCALARS[variable].0;
        let code = if writes { format!("{name} = thread;") } else { format!("seen += {name};") };
        self.step(Action::Access { variable, elements: 0..1, writes }, code);
    }

    fn range(&mut self) {
        let from = self.rng.usize(..ARRAY_LENGTH);
        let to = self.rng.usize(from + 1..=ARRAY_LENGTH.min(from + 3));
        let length = to - from;
        let (writes, code) = match self.rng.u8(..7) {
            0 => (true, format!("java.util.Arrays.fill(ranged, {from}, {to}, thread);")),
            1 => (true, format!("System.arraycopy(new int[6], 0, ranged, {from}, {length});")),
            2 => (true, format!("for (int i = {from}; i < {to}; i++) ranged[i] = i;")),
            3 => (false, format!("System.arraycopy(ranged, {from}, new int[6], 0, {length});")),
            4 => (false, format!("java.util.Arrays.copyOfRange(ranged, {from}, {to});")),
            5 => (false, format!("for (int i = {from}; i < {to}; i++) seen += ranged[i];")),
            _ => (false, format!("for (int i = {to} - 1; i >= {from}; i--) seen += ranged[i];")),
        };
        self.step(Action::Access { variable: RANGED, elements: from..to, writes }, code);
    }

    fn take(&mut self, lock: Lock) {
        let others = self.held.iter().enumerate().filter(|(thread, _)| *thread != self.me);
        let is_taken = others.flat_map(|(_, held)| held).any(|held| held.excludes(lock));
        let upgrades = lock == Lock::Write && self.held[self.me].contains(&Lock::Read);
        if !is_taken && !upgrades && self.held[self.me].len() < 3 {
            self.held[self.me].push(lock);
            let [code, _] = lock.code();
            self.step(Action::Take(lock), code);
        }
    }

    fn leave(&mut self) {
        if let Some(lock) = self.held[self.me].pop() {
            let [_, code] = lock.code();
            self.step(Action::Leave(lock), code);
        }
    }

    fn volatile(&mut self) {
        let cell = self.rng.usize(..2);
        if self.rng.bool() {
            self.step(Action::WriteVolatile(cell), format!("cells[{cell}].value = thread;"));
        } else {
            self.step(Action::ReadVolatile(cell), format!("seen += cells[{cell}].value;"));
        }
    }

    fn start(&mut self) {
        let thread = self.held.len();
        if thread < MOST_THREADS {
            self.held.push(vec![]);
            self.live.push(thread);
            self.step(Action::Start(thread), format!("threads[{thread}].start();"));
        }
    }

    fn join(&mut self) {
        let (me, thread) = (self.me, self.live[self.rng.usize(..self.live.len())]);
        if thread != me && self.live.len() > 2 {
            self.end(thread);
            self.me = me;
            self.step(Action::Join(thread), format!("threads[{thread}].join();"));
        }
    }

    fn end(&mut self, thread: usize) {
        self.me = thread;
        while !self.held[thread].is_empty() {
            self.leave();
        }
        // Every thread has a step, which carries its start on to its join.
        self.step(Action::Nothing, "// ends".into());
        self.live.retain(|&other| other != thread);
    }
}
