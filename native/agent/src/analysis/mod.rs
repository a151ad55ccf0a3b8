//! The analysis of a live run: its thread, its reports, and its end.

mod drain;
mod listeners;
mod lookout;
mod outputs;
mod waiters;

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use heddle_core::action::Sink;
use heddle_core::limits::Limits;
use heddle_options::Options;
use heddle_plan::Planner;
use heddle_report::{Colour, Finding, Report};
use heddle_session::{Outlet, Session};
use heddle_spec::Spec;
use heddle_trace::Recorder;

use crate::capture::{Capture, Stream};
use crate::console;
use drain::Drain;
use listeners::{Listeners, Stalled};
pub use lookout::Lookout;
use outputs::Outputs;

/// How long the analysis sleeps when it has caught up: at first, and once the program is idle.
const SHORTEST_SLEEP: Duration = Duration::from_millis(1);
const LONGEST_SLEEP: Duration = Duration::from_millis(100);
/// After a slow round. A finding waits no longer than this to be told.
const LONGEST_REST: Duration = Duration::from_secs(2);

/// A round that reads this many words is followed by the next at once.
const BUSY: u64 = 1 << 14;

/// How long a ticket may be outstanding before it counts as lost: while the program waits for the
/// analysis, and at its end. A probe holds one for nanoseconds, unless its thread is stopped.
const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_AT_EXIT: Duration = Duration::from_secs(2);

/// How often a recorded trace is handed to the system.
const FLUSH: Duration = Duration::from_secs(1);

/// How often a thread that waits for its check spins, and then yields, before it takes to sleeping.
const SPINS: u32 = 32;
const YIELDS: u32 = 16;

const MAX_NOTICES: usize = 20;

/// How `memory=` is shared out, in bytes.
#[derive(Clone, Copy)]
pub struct Budget {
    pub buffers: usize,
    /// All but the buffers.
    pub analysis: usize,
    /// The most objects and variables that are fat.
    pub ids: usize,
}

pub struct Analyst {
    pub capture: Capture,
    pub listeners: Listeners,
    planner: Arc<Planner>,
    outlet: Outlet,
    budget: Budget,
    interval: Option<Duration>,
    /// Only `mode=sync` brings the program's threads here.
    state: Mutex<State>,
    /// Keeps a periodic report from replacing the final one.
    finished: Mutex<bool>,
}

struct State {
    drain: Drain,
    outputs: Outputs,
    lookout: Option<Lookout>,
    notices: usize,
    listeners: i32,
    /// Whether the reports lack a deadlock that has happened. The JVM may be killed next.
    deadlocked: bool,
    /// Whether a panic or a malformed record has ended the analysis.
    broken: bool,
}

/// What only a live run has to tell.
pub struct Gauges {
    pub backlog_bytes: u64,
    pub lag: Duration,
    pub memory_bytes: usize,
    pub objects: usize,
    pub object_limit: usize,
}

impl Budget {
    /// What an id costs at least, in the tables that are indexed by it.
    const BYTES_PER_ID: usize = 64;

    pub fn new(memory: usize) -> Budget {
        let ids = (memory / Self::BYTES_PER_ID).min(heddle_wire::MAX_ID as usize / 2);
        Budget { buffers: memory / 16, analysis: memory / 16 * 15, ids }
    }
}

impl Analyst {
    pub fn new(
        options: &Options,
        budget: Budget,
        specs: &[Spec],
        planner: Arc<Planner>,
        outlet: Outlet,
        record: Option<std::fs::File>,
    ) -> Analyst {
        let limits = Limits { bytes: budget.analysis, ..Limits::default() };
        let mut session = Session::new(specs, limits);
        if options.predict() {
            session.analysis_mut().predict();
        }
        let counters = specs.iter().map(|spec| spec.property.events.len() + 1).sum();
        let outputs =
            Outputs::new(session, record.map(|file| Recorder::new(file, specs, options.predict())));
        Analyst {
            capture: Capture::new(budget.buffers, budget.ids, counters, options.overflow()),
            listeners: Listeners::default(),
            planner,
            outlet,
            budget,
            interval: options.interval,
            state: Mutex::new(State {
                drain: Drain::default(),
                outputs,
                lookout: None,
                notices: 0,
                listeners: 0,
                deadlocked: false,
                broken: false,
            }),
            finished: Mutex::new(false),
        }
    }

    pub fn look_out(&self, lookout: Lookout) {
        self.lock().lookout = Some(lookout);
    }

    /// The analysis thread's life.
    pub fn run(&self) {
        let _ = self.capture.analyst.set(thread::current());
        let mut sleep = SHORTEST_SLEEP;
        let (mut reported, mut flushed) = (Instant::now(), Instant::now());
        while !self.capture.is_closed() {
            let started = Instant::now();
            let words = self.step(&mut self.lock(), |state| {
                if flushed.elapsed() >= FLUSH {
                    state.outputs.flush();
                    flushed = started;
                }
                self.round(state, self.capture.is_pressed().then_some(PATIENCE))
            });
            self.await_listeners(Listeners::throttle);
            let is_due = self.interval.is_some_and(|interval| reported.elapsed() >= interval);
            if std::mem::take(&mut self.lock().deadlocked) || is_due {
                self.publish_interim();
                reported = Instant::now();
            }
            if words < BUSY {
                sleep = if words == 0 { LONGEST_SLEEP.min(sleep * 2) } else { SHORTEST_SLEEP };
                // Looking at a million parked threads takes time too, and must not take a core.
                let sleep = sleep
                    .max(LONGEST_REST.min(started.elapsed() * 8))
                    .min(self.interval.unwrap_or(Duration::MAX));
                thread::park_timeout(sleep);
            }
        }
        // After a fault, this is how a run that is never shut down comes to say so.
        self.publish_interim();
    }

    /// `mode=sync`: returns once the stream has been checked up to a position. Whoever finds the
    /// analysis free does the work, so no thread sleeps on its lock.
    pub fn check(&self, stream: &Stream, position: u64) {
        let mut waiting = None;
        for attempt in 0_u32.. {
            if let Ok(mut state) = self.state.try_lock() {
                self.step(&mut state, |state| {
                    state.drain.catch_up(&self.capture, stream.id, position, &mut state.outputs)?;
                    if state.listeners > 0 || state.outputs.session.has_news() {
                        self.announce(state);
                    }
                    Ok(0)
                });
            }
            if stream.is_checked(position) || self.capture.is_closed() {
                return self.await_listeners(Listeners::throttle);
            } else if attempt < SPINS {
                std::hint::spin_loop();
                continue;
            }
            waiting.get_or_insert_with(|| self.capture.wait());
            if attempt < SPINS + YIELDS { thread::yield_now() } else { self.capture.pause() }
        }
    }

    /// Checks all that has been logged, and writes the reports. `losses` is the probes' count.
    /// Returns whether the gate fails.
    pub fn finish(&self, losses: u32) -> bool {
        let mut finished = self.finished.lock().unwrap_or_else(PoisonError::into_inner);
        *finished = true;
        let mut state = self.lock();
        if self.outlet.targets.is_empty() {
            // The summary is about to say it all.
            state.notices = usize::MAX;
        }
        self.step(&mut state, |state| {
            self.catch_up(state, PATIENCE_AT_EXIT)?;
            state.outputs.count_losses(losses);
            state.lookout.iter_mut().for_each(Lookout::audit);
            self.define(state);
            self.count(state);
            state.outputs.finish();
            self.announce(state);
            Ok(0)
        });
        self.capture.close();
        drop(state);
        self.await_listeners(Listeners::flush);
        self.publish(self.report_of(&mut self.lock()))
    }

    /// Adds to the number of the Java API's listeners.
    pub fn listen(&self, change: i32) {
        let state = &mut *self.lock();
        state.listeners += change;
        state.outputs.session.analysis_mut().keep_checked(state.listeners > 0);
    }

    /// Returns once the listeners have had every event that has been logged.
    pub fn flush_listeners(&self) {
        self.step(&mut self.lock(), |state| self.catch_up(state, PATIENCE));
        self.await_listeners(Listeners::flush);
    }

    /// What the run has shown so far, less what is suppressed.
    pub fn snapshot(&self) -> (Report, Gauges) {
        let mut state = self.lock();
        let mut report = self.report_of(&mut state);
        if let Some(suppressions) = &self.outlet.suppressions {
            suppressions.apply(&mut report);
        }
        let gauges = Gauges {
            backlog_bytes: state.drain.backlog() * 8,
            lag: state.drain.lag(),
            memory_bytes: self.capture.bytes()
                + self.other_bytes(&state)
                + state.outputs.session.bytes(),
            objects: self.capture.ids.in_use(),
            object_limit: self.capture.ids.limit(),
        };
        (report, gauges)
    }

    /// Says once what went wrong, and makes the report incomplete. The analysis goes on.
    pub fn impair(&self, reason: &str) {
        self.lock().outputs.impair(reason);
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does some of the analysis. If that fails, the analysis ends and the program goes on.
    fn step(&self, state: &mut State, work: impl FnOnce(&mut State) -> Result<u64, String>) -> u64 {
        if state.broken || self.capture.is_closed() {
            return 0;
        }
        console::contain(|| work(state)).flatten().unwrap_or_else(|fault| {
            state.broken = true;
            self.capture.close();
            state.outputs.impair(&format!("checking stopped after {fault}"));
            0
        })
    }

    fn round(&self, state: &mut State, patience: Option<Duration>) -> Result<u64, String> {
        let words = state.drain.round(&self.capture, patience, &mut state.outputs)?;
        self.announce(state);
        let limit = self.budget.analysis.saturating_sub(self.other_bytes(state));
        state.outputs.session.set_memory(limit.max(self.budget.analysis / 8));
        Ok(words)
    }

    /// The native memory outside of the buffers and the session.
    fn other_bytes(&self, state: &State) -> usize {
        self.capture.stream_bytes() + state.drain.bytes() + self.planner.bytes()
    }

    /// Checks all that has been logged. Later records are read only as far as they close gaps in it.
    fn catch_up(&self, state: &mut State, patience: Duration) -> Result<u64, String> {
        state.drain.set_barrier(&self.capture);
        while !state.drain.is_past_barrier() {
            if self.round(state, Some(patience))? == 0 {
                thread::sleep(SHORTEST_SLEEP);
            }
        }
        Ok(0)
    }

    fn await_listeners(&self, wait: fn(&Listeners) -> Result<(), Stalled>) {
        if wait(&self.listeners).is_err() {
            self.impair("the listeners were dropped because one of them stopped taking events");
        }
    }

    /// Takes in what the program's threads have to tell besides their records.
    fn define(&self, state: &mut State) {
        if self.capture.has_refused_ids() {
            state.outputs.impair("more objects need an id between two collections than can be tracked; raise memory=");
        }
        while let Some(definition) = self.planner.sites.next_definition() {
            state.outputs.define(definition);
        }
        while let Some(unloaded) = self.planner.sites.next_unloaded() {
            unloaded.sites.iter().for_each(|&site| self.capture.samples.forget(site));
            state.outputs.session.forget(&unloaded.sites, &unloaded.classes);
        }
    }

    fn count(&self, state: &mut State) {
        let counts = state.drain.counts(&self.capture);
        state.outputs.unlogged(&counts);
    }

    fn announce(&self, state: &mut State) {
        self.define(state);
        if state.listeners > 0 {
            let checked = state.outputs.session.analysis_mut().take_checked();
            self.listeners.push(&state.outputs.session, &checked);
        }
        for new in state.outputs.session.take_findings() {
            new.sites.iter().for_each(|&site| self.capture.samples.want_again(site));
            state.deadlocked |= matches!(new.finding(), Finding::Warning(it) if it.deadlocked);
            let suppressions = self.outlet.suppressions.as_ref();
            if suppressions.is_some_and(|all| all.accepts(&new.property, new.finding())) {
                continue;
            }
            if state.notices < MAX_NOTICES {
                console::write(&new.finding().notice(&new.property, Colour::detect(&io::stderr())));
            } else if state.notices == MAX_NOTICES {
                console::say("there are more findings; the report has them all");
            }
            state.notices = state.notices.saturating_add(1);
        }
    }

    fn report_of(&self, state: &mut State) -> Report {
        let report = console::contain(|| {
            state.lookout.iter_mut().for_each(Lookout::audit);
            self.define(state);
            self.count(state);
            let mut report = state.outputs.session.report();
            report.notes.extend(state.lookout.iter().flat_map(Lookout::notes));
            report
        });
        report.unwrap_or_else(|fault| {
            let mut report = Report::default();
            report.mark_incomplete(fault);
            report
        })
    }

    fn publish_interim(&self) {
        let Ok(finished) = self.finished.try_lock() else { return };
        if !*finished && !self.outlet.targets.is_empty() {
            let mut report = self.report_of(&mut self.lock());
            for error in self.outlet.publish(&mut report, io::sink(), Colour::Off).errors {
                self.lock().outputs.complain(&error.to_string());
            }
        }
    }

    /// A report that cannot be written fails the gate, as a lost action does.
    fn publish(&self, mut report: Report) -> bool {
        let mut summary = Vec::new();
        let published =
            self.outlet.publish(&mut report, &mut summary, Colour::detect(&io::stderr()));
        console::write(&String::from_utf8_lossy(&summary));
        published.errors.iter().for_each(console::say);
        published.gate_fails
            || !published.errors.is_empty() && self.outlet.fail_on != heddle_report::FailOn::Never
    }
}

#[cfg(test)]
mod tests;
