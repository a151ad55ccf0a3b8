//! The streams that are held up, each filed under what it waits for.
//!
//! Going round all of them would be quadratic when thousands of short threads wait in a chain.

use heddle_core::action::{ObjectId, ThreadId};
use heddle_wire::Wait;
use rustc_hash::FxHashMap;

/// A stream, and the position to read it up to.
pub type Work = (ThreadId, u64);

#[derive(Default)]
pub struct Waiters {
    by_ticket: FxHashMap<(ObjectId, u32), Work>,
    by_thread: FxHashMap<ThreadId, Vec<Work>>,
    /// Those that may be able to go on.
    pub ready: Vec<Work>,
}

impl Waiters {
    pub fn park(&mut self, work: Work, wait: Wait) {
        match wait {
            Wait::Ticket { var, ticket } => drop(self.by_ticket.insert((var, ticket), work)),
            Wait::Thread(thread) | Wait::Time { thread, .. } => {
                self.by_thread.entry(thread).or_default().push(work);
            }
        }
    }

    /// These records of the thread have been merged.
    pub fn wake(&mut self, thread: ThreadId, records: &[u64]) {
        if !self.by_thread.is_empty() && !records.is_empty() {
            self.ready.extend(self.by_thread.remove(&thread).into_iter().flatten());
        }
        if !self.by_ticket.is_empty() {
            for (var, ticket) in heddle_wire::tickets(records) {
                // A step uses up one ticket or two.
                let next =
                    [1, 2].map(|used| self.by_ticket.remove(&(var, ticket.wrapping_add(used))));
                self.ready.extend(next.into_iter().flatten());
            }
        }
    }
}
