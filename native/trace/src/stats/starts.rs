//! Where slices start. Two events do not count if they happen before every slice that holds both.

use heddle_core::order::{Stamp, View};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::slices::StartId;

/// The starts of several slices, without those that follow another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Front(u32);

type Members = SmallVec<[StartId; 2]>;

/// Stays empty for a property whose events all start slices, since none then comes before a start.
#[derive(Default)]
pub struct Starts {
    events: Vec<(Stamp, View)>,
    fronts: Vec<Members>,
    known: FxHashMap<Members, Front>,
}

impl Starts {
    pub fn next_id(&self) -> StartId {
        self.events.len() as StartId
    }

    pub fn push(&mut self, stamp: Stamp, view: View) {
        self.events.push((stamp, view));
    }

    /// `starts` are in the order of the log.
    pub fn front(&mut self, starts: impl Iterator<Item = StartId>) -> Front {
        let mut members = Members::new();
        for start in starts.filter(|&start| start < self.next_id()) {
            if !members.iter().any(|&member| self.after(start, self.events[member as usize].0)) {
                members.push(start);
            }
        }
        *self.known.entry(members).or_insert_with_key(|members| {
            self.fronts.push(members.clone());
            Front(self.fronts.len() as u32 - 1)
        })
    }

    /// Whether `event` happens before all starts of `front`.
    pub fn follow(&self, front: Front, event: Stamp) -> bool {
        let members = &self.fronts[front.0 as usize];
        !members.is_empty() && members.iter().all(|&start| self.after(start, event))
    }

    fn after(&self, start: StartId, event: Stamp) -> bool {
        let (stamp, view) = &self.events[start as usize];
        view.orders(event, *stamp)
    }
}
