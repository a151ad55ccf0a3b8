//! Where merged actions go: to the session and, if it is recorded, to the trace.

use std::fs::File;

use heddle_core::action::{Action, ObjectId, Sink, ThreadId};
use heddle_core::names::Definition;
use heddle_core::thin::Step;
use heddle_session::Session;
use heddle_trace::Recorder;
use rustc_hash::FxHashMap;

use crate::console;

pub struct Outputs {
    pub session: Session,
    recorder: Option<Recorder<File>>,
    /// The probes' count of lost actions, as far as it has been seen.
    losses: u32,
    /// The losses that only the merge knows of, which start epochs too.
    gaps: u32,
    /// The count of lost actions that each thread has logged last, unless that is 0.
    logged_losses: FxHashMap<ThreadId, u32>,
    said: Vec<String>,
}

impl Outputs {
    pub fn new(session: Session, recorder: Option<Recorder<File>>) -> Self {
        Outputs {
            session,
            recorder,
            losses: 0,
            gaps: 0,
            logged_losses: FxHashMap::default(),
            said: Vec::new(),
        }
    }

    pub fn define(&mut self, definition: Definition) {
        if let Some(recorder) = &mut self.recorder {
            recorder.define(&definition);
        }
        self.session.define(definition);
    }

    pub fn count_losses(&mut self, losses: u32) {
        if losses > self.losses {
            self.define(Definition::Dropped((losses - self.losses).into()));
            self.losses = losses;
        }
    }

    /// The merge gave up on an action. What came before is compared with nothing that follows.
    pub fn gap(&mut self, threads: impl Iterator<Item = ThreadId>) {
        self.gaps += 1;
        self.define(Definition::Dropped(1));
        threads.for_each(|thread| self.deliver_epoch(thread));
    }

    /// Says something, unless it has been said.
    pub fn complain(&mut self, message: &str) -> bool {
        let new = !self.said.iter().any(|said| said == message);
        if new {
            console::say(message);
            self.said.push(message.to_owned());
        }
        new
    }

    pub fn impair(&mut self, reason: &str) {
        if self.complain(reason) {
            self.session.incomplete(reason);
            if let Some(recorder) = &mut self.recorder {
                recorder.incomplete(reason);
            }
        }
    }

    pub fn flush(&mut self) {
        self.record(Recorder::flush);
    }

    pub fn finish(&mut self) {
        self.record(Recorder::finish);
        self.session.finish();
    }

    fn record(&mut self, step: fn(&mut Recorder<File>)) {
        let Some(recorder) = &mut self.recorder else { return };
        step(recorder);
        if let Some(cause) = recorder.error() {
            let reason = format!("the trace could not be recorded: {cause}");
            self.recorder = None;
            self.impair(&reason);
        }
    }

    /// A thread that lags keeps its own count: its next events may precede the others' losses.
    fn deliver_epoch(&mut self, thread: ThreadId) {
        let losses = self.logged_losses.get(&thread).copied().unwrap_or(0);
        self.deliver(thread, Action::Epoch(losses.saturating_add(self.gaps)));
    }

    #[inline(always)]
    fn deliver(&mut self, thread: ThreadId, action: Action<'_>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.act(thread, action);
        }
        self.session.act(thread, action);
    }
}

impl Sink for Outputs {
    #[inline(always)]
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        match action {
            Action::Epoch(losses) => {
                self.count_losses(losses);
                self.logged_losses.insert(thread, losses);
                self.deliver_epoch(thread);
            }
            Action::End => {
                self.logged_losses.remove(&thread);
                self.deliver(thread, action);
            }
            Action::Name { .. } if self.gaps > 0 => {
                self.deliver(thread, action);
                self.deliver_epoch(thread);
            }
            _ => self.deliver(thread, action),
        }
    }

    fn free(&mut self, id: ObjectId) {
        if let Some(recorder) = &mut self.recorder {
            recorder.free(id);
        }
        self.session.free(id);
    }

    #[inline(always)]
    fn thin(&mut self, thread: ThreadId, step: Step<'_>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.thin(thread, step);
        }
        self.session.thin(thread, step);
    }

    fn unlogged(&mut self, counts: &[u64]) {
        if let Some(recorder) = &mut self.recorder {
            recorder.unlogged(counts);
        }
        self.session.unlogged(counts);
    }

    fn text(&mut self, hash: u64, text: &str) {
        if let Some(recorder) = &mut self.recorder {
            recorder.text(hash, text);
        }
        self.session.text(hash, text);
    }
}
