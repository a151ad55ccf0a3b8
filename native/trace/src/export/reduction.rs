//! The transitive reduction of the events' order, one event at a time.

use heddle_core::order::{Stamp, View};
use rustc_hash::FxHashMap;

use super::timeline::Stamped;

/// Remembers every event, since any of them can still turn out to be a predecessor.
#[derive(Default)]
pub struct Reduction {
    /// The events of each slot, which form a chain.
    slots: Vec<Vec<Node>>,
}

pub struct Node {
    pub index: u64,
    pub lane: u64,
    stamp: Stamp,
    view: View,
}

impl Reduction {
    /// Adds an event, and returns those that precede it with none in between.
    pub fn add(&mut self, event: &Stamped<'_>) -> Vec<&Node> {
        let Stamped { index, stamp, ref view, thread, .. } = *event;
        let node = Node { index, lane: thread.lane, stamp, view: view.clone() };
        heddle_core::entry(&mut self.slots, stamp.slot).push(node);

        let previous = self.slots[stamp.slot as usize].iter().nth_back(1);
        let is_news = |seen: &Stamp| previous.is_none_or(|previous| !previous.view.sees(*seen));
        let news = view.entries().filter(is_news).filter_map(|seen| self.latest(seen));
        let mut candidates: Vec<_> =
            news.filter(|node| is_news(&node.stamp)).chain(previous).collect();
        if candidates.len() > 1 {
            // Only a later event can follow an earlier one.
            candidates.sort_unstable_by_key(|node| std::cmp::Reverse(node.index));
            let mut covered = FxHashMap::<u32, u64>::default();
            candidates.retain(|node| {
                let direct =
                    covered.get(&node.stamp.slot).is_none_or(|&time| time < node.stamp.time);
                for seen in node.view.entries().filter(|_| direct) {
                    let time = covered.entry(seen.slot).or_default();
                    *time = seen.time.max(*time);
                }
                direct
            });
        }
        candidates
    }

    /// The last event of a slot up to a time.
    fn latest(&self, seen: Stamp) -> Option<&Node> {
        let chain = self.slots.get(seen.slot as usize)?;
        chain[..chain.partition_point(|node| node.stamp.time <= seen.time)].last()
    }
}
