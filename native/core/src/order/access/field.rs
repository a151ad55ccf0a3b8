//! Plain fields, whose readers follow the one write that their value names.
//!
//! A write stays a candidate until one that began after it has ended too, so a field holds about as
//! many entries as it has had overlapping writes. Unordered writes of one value conflict, and stay
//! in conflict until a write follows them all or stores another value.

use smallvec::SmallVec;

use crate::action::ThreadId;
use crate::order::clock::{Clocks, Past};

#[derive(Default)]
pub struct Field {
    open: Vec<Open>,
    /// One entry for each value that the field may hold from a finished write.
    finished: SmallVec<[Finished; 1]>,
    /// How many writes have ended, which is the field's notion of time.
    ends: u64,
}

struct Open {
    thread: ThreadId,
    value: u64,
    past: Past,
    began: u64,
}

struct Finished {
    value: u64,
    /// The write's past, or the join of those of the conflicting writes.
    past: Past,
    in_conflict: bool,
    ended: u64,
}

impl Field {
    pub fn begin(&mut self, thread: ThreadId, before: u64, value: u64, past: Past) {
        if self.open.is_empty() && self.finished.iter().all(|write| write.value != before) {
            // The initial value, or one from a write that no probe saw, is a candidate too.
            let (past, ended) = (Past::default(), self.ends);
            self.finished.push(Finished { value: before, past, in_conflict: false, ended });
        }
        self.open.push(Open { thread, value, past, began: self.ends });
    }

    pub fn end(&mut self, thread: ThreadId, clocks: &mut Clocks) {
        let Some(index) = self.open.iter().position(|write| write.thread == thread) else { return };
        let Open { value, past, began, .. } = self.open.swap_remove(index);
        if self.open.is_empty() {
            self.open = Vec::new();
        }
        self.ends += 1;
        self.forget(clocks, |write| write.value != value && write.ended <= began);
        if let Some(rival) = self.finished.iter_mut().find(|write| write.value == value) {
            rival.in_conflict = rival.ended > began || !clocks.covers(&past, &rival.past);
            rival.ended = self.ends;
            clocks.absorb(&mut rival.past, &past);
            clocks.discard(past);
        } else {
            self.finished.push(Finished { value, past, in_conflict: false, ended: self.ends });
        }
        self.finished.shrink_to_fit();
    }

    /// What a read of `value` follows, and whether several writes could have been its source.
    pub fn read(&self, value: u64, clocks: &Clocks) -> (Option<&Past>, bool) {
        let finished = self.finished.iter().find(|write| write.value == value);
        if finished.is_some_and(|write| write.in_conflict) {
            return (None, true);
        }
        let open = self.open.iter().filter(|write| write.value == value).map(|write| &write.past);
        let mut candidates = finished.map(|write| &write.past).into_iter().chain(open);
        let Some(first) = candidates.next() else { return (None, false) };
        let conflict = candidates.clone().next().is_some();
        // Whichever write the read saw, it follows a past that all of them include.
        (candidates.all(|other| clocks.covers(other, first)).then_some(first), conflict)
    }

    pub fn discard(mut self, clocks: &mut Clocks) {
        self.forget(clocks, |_| true);
        for write in self.open {
            clocks.discard(write.past);
        }
    }

    fn forget(&mut self, clocks: &mut Clocks, is_dead: impl Fn(&Finished) -> bool) {
        while let Some(index) = self.finished.iter().position(&is_dead) {
            clocks.discard(self.finished.swap_remove(index).past);
        }
    }
}
