//! Pasts that outlive the step at which they were taken.

use smallvec::SmallVec;
use triomphe::Arc;

use super::{Clock, Stamp, Tally, Tree, time_of};

const INLINE_SLOTS: usize = super::flat::BLOCK;

/// What a thread knew of other threads at one moment. Clones share their content.
#[derive(Clone, Debug, Default)]
pub struct View(Option<Arc<Snapshot>>);

#[derive(Debug)]
struct Snapshot {
    flat: SmallVec<[u64; INLINE_SLOTS]>,
    tree: Tree,
    raised: Stamp,
    /// Whether `raised` is in the thread's own slot.
    owns: bool,
    _tally: Tally,
}

impl View {
    /// Whether the event at `stamp` had happened before. The thread's own latest events may be
    /// missing: [`View::orders`] allows for them.
    #[inline]
    pub fn sees(&self, stamp: Stamp) -> bool {
        let time = |it: &Snapshot| time_of(&it.flat, &it.tree, it.raised, stamp.slot);
        self.0.as_deref().is_some_and(|snapshot| time(snapshot) >= stamp.time)
    }

    /// Whether `earlier` is no later than `later`, the event at which this view was taken.
    #[inline]
    pub fn orders(&self, earlier: Stamp, later: Stamp) -> bool {
        if earlier.slot == later.slot { earlier.time <= later.time } else { self.sees(earlier) }
    }

    /// The latest known time of each slot but the thread's own, by rising slot. A time may fall
    /// between those of two events.
    pub fn entries(&self) -> impl Iterator<Item = Stamp> + '_ {
        let mut entries = Vec::new();
        if let Some(Snapshot { flat, tree, raised, owns, .. }) = self.0.as_deref() {
            entries.extend((0..).zip(flat).map(|(slot, &time)| Stamp { slot, time }));
            entries.extend(tree.entries());
            if raised.time != 0 {
                entries.retain(|entry| entry.slot != raised.slot);
                entries.extend((!owns).then_some(*raised));
            }
            entries.retain(|entry| entry.time != 0);
            entries.sort_unstable();
        }
        entries.into_iter()
    }

    /// The most that a view of `width` flat slots takes, apart from its tree's pages.
    pub(super) fn bytes(width: usize) -> usize {
        let spilled = if width > INLINE_SLOTS {
            width.next_multiple_of(INLINE_SLOTS) * size_of::<u64>()
        } else {
            0
        };
        size_of::<Snapshot>() + size_of::<usize>() + spilled
    }

    /// Shows a new past, in the old allocation if no clone is left.
    #[inline]
    pub(super) fn show(&mut self, clock: &Clock, raised: Stamp, owns: bool, views: &Tally) {
        let times = clock.flat.times();
        let flat =
            times.try_into().map_or_else(|_| SmallVec::from_slice(times), SmallVec::from_buf);
        let tree = clock.tree.clone();
        match self.0.as_mut().and_then(Arc::get_mut) {
            Some(old) => (old.flat, old.tree, old.raised, old.owns) = (flat, tree, raised, owns),
            None => {
                self.0 =
                    Some(Arc::new(Snapshot { flat, tree, raised, owns, _tally: views.clone() }));
            }
        }
    }
}
