//! Threads that log as `Clock.java` and `Variables.java` do, beside textbook vector clocks.

use std::collections::BTreeMap;

use fastrand::Rng;
use heddle_core::Analysis;
use heddle_core::action::{Action, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId};
use heddle_core::thin::{LapId, Moment, Rival, Step};

/// Variables take the ids from here on, and leave the lower ones to objects.
const FIRST_VARIABLE: u32 = 1000;

pub struct Threads<S> {
    pub sink: S,
    /// Hears of all synchronization, as in a recorded run.
    pub recorded: Option<Analysis>,
    pub rng: Rng,
    strands: Vec<Option<Strand>>,
    variables: Vec<Variable>,
    /// Out of 1,000 steps, how many end a thread.
    mortality: u32,
    lap_length: u32,
    laps: u64,
    serials: usize,
    sites: u32,
}

/// An event, at a site of its own.
#[derive(Clone, Debug)]
pub struct Access {
    pub at: Moment,
    pub site: SiteId,
    /// That of its thread at the time.
    pub name: String,
    pub serial: usize,
    count: u32,
}

#[derive(Default)]
struct Strand {
    /// `None` before the first lap.
    now: Option<Moment>,
    logged: u32,
    /// Whether the next event may share `now`.
    marked: bool,
    shown: bool,
    has_news: bool,
    known: BTreeMap<LapId, u32>,
    name: String,
    serial: usize,
    clock: Vector,
}

#[derive(Clone, Default)]
struct Variable {
    stamp: Option<Moment>,
    fat: bool,
    clock: Vector,
}

/// How many events of each thread that ever lived are known.
#[derive(Clone, Default)]
struct Vector(Vec<u32>);

impl Vector {
    fn join(&mut self, other: &Vector) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(ours, theirs)| *ours = *theirs.max(ours));
    }
}

impl Access {
    pub fn rival(&self, event: u16) -> Rival {
        Rival { at: self.at, event, site: self.site }
    }
}

impl<S: Sink> Threads<S> {
    pub fn new(sink: S, seed: u64, threads: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        Threads {
            sink,
            recorded: None,
            strands: (0..threads).map(|_| None).collect(),
            variables: vec![Variable::default(); rng.usize(1..6)],
            mortality: [0, 10, 60][rng.usize(..3)],
            lap_length: [8, 40, 1 << 26][rng.usize(..3)],
            rng,
            laps: 0,
            serials: 0,
            sites: 0,
        }
    }

    pub fn any_thread(&mut self) -> ThreadId {
        // A few are busy, and the rest are many.
        let count = if self.rng.bool() { self.strands.len().min(3) } else { self.strands.len() };
        ThreadId(self.rng.u32(..count as u32))
    }

    /// Has the thread do anything but an event.
    pub fn stir(&mut self, thread: ThreadId) {
        let var = self.rng.usize(..self.variables.len());
        if self.rng.u32(..1000) < self.mortality {
            return self.end(thread);
        }
        match self.rng.u32(..100) {
            0..35 => self.acquire(thread, var),
            35..45 => self.release(thread, var),
            45..80 => {
                self.acquire(thread, var);
                self.release(thread, var);
            }
            80..88 => self.replace(thread, var),
            88..92 => self.free(var),
            92..96 => self.strand(thread).known.clear(),
            _ => self.rename(thread),
        }
    }

    /// Orders what `from` has done before what `to` does next.
    pub fn edge(&mut self, from: ThreadId, to: ThreadId) {
        let var = self.rng.usize(..self.variables.len());
        self.replace(from, var);
        self.acquire(to, var);
    }

    /// Gives an event its time, and logs nothing of it.
    pub fn access(&mut self, thread: ThreadId) -> Access {
        if !self.strand(thread).marked && self.is_lap_over(thread) {
            self.begin_lap(thread);
        }
        self.sites += 1;
        let (site, strand) = (SiteId(self.sites), self.strand(thread));
        let now = strand.now.as_mut().unwrap();
        if !strand.marked {
            now.time = (now.time + 1) | 1;
            (strand.marked, strand.shown, strand.has_news) = (true, false, true);
        }
        let (serial, clock) = (strand.serial, &mut strand.clock.0);
        clock.resize(clock.len().max(serial + 1), 0);
        clock[serial] += 1;
        Access { at: *now, site, name: strand.name.clone(), serial, count: clock[serial] }
    }

    /// Whether the access happens before what the thread does next.
    pub fn is_after(&mut self, thread: ThreadId, access: &Access) -> bool {
        self.strand(thread).clock.0.get(access.serial).is_some_and(|&count| count >= access.count)
    }

    /// Whether the thread can tell by itself that it follows a stamp.
    pub fn follows(&mut self, thread: ThreadId, stamp: Option<Moment>) -> bool {
        self.owns(thread, stamp)
            || stamp.is_some_and(|it| self.strand(thread).known.get(&it.lap) >= Some(&it.time))
    }

    pub fn owns(&mut self, thread: ThreadId, stamp: Option<Moment>) -> bool {
        stamp.is_none_or(|it| self.strand(thread).now.is_some_and(|now| now.lap == it.lap))
    }

    pub fn log(&mut self, thread: ThreadId, action: Action<'_>) {
        self.reserve(thread);
        self.sink.act(thread, action);
    }

    pub fn log_thin(&mut self, thread: ThreadId, step: Step<'_>) {
        self.reserve(thread);
        self.sink.thin(thread, step);
    }

    pub fn record(&mut self, thread: ThreadId, action: Action<'_>) {
        self.recorded.iter_mut().for_each(|recorded| recorded.act(thread, action));
    }

    fn acquire(&mut self, thread: ThreadId, var: usize) {
        let Variable { stamp, fat, clock } = self.variables[var].clone();
        self.strand(thread).clock.join(&clock);
        self.record(thread, sync(SyncOp::Acquire, var));
        if fat {
            self.log(thread, sync(SyncOp::Acquire, var));
        } else if let Some(release) = stamp.filter(|_| !self.follows(thread, stamp)) {
            self.log_thin(thread, Step::Follow { release, kind: Kind::Locks, site: SiteId(0) });
            self.strand(thread).known.insert(release.lap, release.time);
        } else {
            return;
        }
        let strand = self.strand(thread);
        (strand.marked, strand.has_news) = (false, true);
    }

    fn release(&mut self, thread: ThreadId, var: usize) {
        if !self.strand(thread).has_news {
            return;
        }
        let clock = self.strand(thread).clock.clone();
        self.variables[var].clock.join(&clock);
        self.record(thread, sync(SyncOp::Release, var));
        let Variable { stamp, fat, .. } = self.variables[var];
        if !fat && self.follows(thread, stamp) {
            self.variables[var].stamp = self.show(thread);
            return;
        }
        if let (false, Some(release)) = (fat, stamp) {
            self.log_thin(thread, Step::Seed { var: id(var), release });
            self.variables[var].fat = true;
        }
        self.log(thread, sync(SyncOp::Release, var));
        self.strand(thread).marked = false;
    }

    fn replace(&mut self, thread: ThreadId, var: usize) {
        self.variables[var].clock = self.strand(thread).clock.clone();
        self.record(thread, sync(SyncOp::Replace, var));
        if self.variables[var].fat {
            self.log(thread, sync(SyncOp::Replace, var));
            self.strand(thread).marked = false;
        } else {
            let has_news = self.strand(thread).has_news;
            self.variables[var].stamp = if has_news { self.show(thread) } else { None };
        }
    }

    fn free(&mut self, var: usize) {
        if std::mem::take(&mut self.variables[var]).fat {
            self.sink.free(id(var));
        }
        self.recorded.iter_mut().for_each(|recorded| recorded.free(id(var)));
    }

    fn rename(&mut self, thread: ThreadId) {
        let (suffix, strand) = (self.sites, self.strand(thread));
        (strand.marked, strand.name) = (false, format!("{}-{suffix}", strand.serial));
        let (serial, name) = (strand.serial as u64, &strand.name.clone());
        self.log(thread, Action::Name { serial, name });
    }

    fn end(&mut self, thread: ThreadId) {
        self.tell_time(thread);
        self.sink.act(thread, Action::End);
        self.record(thread, Action::End);
        self.strands[thread.0 as usize] = None;
    }

    fn show(&mut self, thread: ThreadId) -> Option<Moment> {
        let strand = self.strand(thread);
        (strand.marked, strand.shown) = (false, true);
        strand.now
    }

    /// Nothing is logged at a time that has been shown.
    fn reserve(&mut self, thread: ThreadId) {
        let Strand { now, shown, .. } = *self.strand(thread);
        if now.is_some() && !shown {
            return self.tell_time(thread);
        } else if self.is_lap_over(thread) {
            return self.begin_lap(thread);
        }
        self.tell_time(thread);
        let strand = self.strand(thread);
        strand.now = now.map(|now| Moment { time: (now.time | 1) + 1, ..now });
        strand.shown = false;
        self.tell_time(thread);
    }

    fn tell_time(&mut self, thread: ThreadId) {
        let strand = self.strand(thread);
        if let Some(Moment { time, .. }) = strand.now.filter(|now| now.time != strand.logged) {
            strand.logged = time;
            self.sink.thin(thread, Step::Time(time));
        }
    }

    fn is_lap_over(&mut self, thread: ThreadId) -> bool {
        self.strand(thread).now.is_none_or(|now| now.time > self.lap_length)
    }

    fn begin_lap(&mut self, thread: ThreadId) {
        self.tell_time(thread);
        self.laps += 1;
        let (lap, strand) = (LapId(self.laps), self.strand(thread));
        strand
            .known
            .extend(strand.now.replace(Moment { lap, time: 0 }).map(|it| (it.lap, it.time)));
        (strand.logged, strand.shown, strand.marked) = (0, false, false);
        self.sink.thin(thread, Step::Lap(lap));
    }

    fn strand(&mut self, thread: ThreadId) -> &mut Strand {
        self.strands[thread.0 as usize].get_or_insert_with(|| {
            self.serials += 1;
            let (serial, name) = (self.serials, self.serials.to_string());
            self.sink.act(thread, Action::Name { serial: serial as u64, name: &name });
            Strand { serial, name, ..Strand::default() }
        })
    }
}

fn id(var: usize) -> ObjectId {
    ObjectId(FIRST_VARIABLE + var as u32)
}

fn sync(op: SyncOp, var: usize) -> Action<'static> {
    Action::Sync { op, var: id(var), kind: Kind::Locks, site: SiteId(0) }
}
