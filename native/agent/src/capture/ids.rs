//! The ids of objects and variables. They are dense, so the analysis can index by them, and their
//! number is what bounds the shadows on the Java heap.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread::Thread;

use crossbeam_queue::SegQueue;

const BATCH: u32 = 64;

pub struct Ids {
    /// Woken when ids run short, to find out which objects have died.
    pub reaper: OnceLock<Thread>,
    max: usize,
    limit: AtomicUsize,
    /// How many were in use after the last collection that Heddle caused.
    floor: AtomicUsize,
    exhausted: AtomicBool,
    fresh: AtomicU32,
    nonce: AtomicU32,
    ledger: Arc<Ledger>,
    free: SegQueue<Vec<u32>>,
}

#[derive(Default)]
struct Ledger {
    /// Held by live shadows or by threads' batches, or dead and not yet found out.
    in_use: AtomicUsize,
    /// Dead, but perhaps still mentioned by records that the analysis has yet to read.
    dead: SegQueue<Vec<u32>>,
    /// Buried and not yet recycled.
    returning: AtomicUsize,
}

/// An OS thread's supply, so that virtual threads need none of their own.
#[derive(Default)]
struct Batch {
    ids: Vec<u32>,
    nonce: u32,
    ledger: Option<Arc<Ledger>>,
}

thread_local! {
    static OWN: RefCell<Batch> = RefCell::default();
}

impl Ids {
    pub(super) fn new(max: usize) -> Self {
        Ids {
            reaper: OnceLock::new(),
            max,
            limit: AtomicUsize::new(max),
            floor: AtomicUsize::new(0),
            exhausted: AtomicBool::new(false),
            fresh: AtomicU32::new(1),
            nonce: AtomicU32::new(0),
            ledger: Arc::default(),
            free: SegQueue::new(),
        }
    }

    /// An id with a nonce above it, as `Native.newId` returns it.
    pub(super) fn take(&self) -> Option<u64> {
        let take = |own: &RefCell<Batch>| {
            let mut own = own.borrow_mut();
            if own.ids.is_empty() {
                self.refill(&mut own);
            }
            Some(u64::from(own.nonce) << 32 | u64::from(own.ids.pop()?))
        };
        OWN.try_with(take).ok().flatten()
    }

    pub fn bury(&self, ids: Vec<u32>) {
        self.ledger.bury(ids);
    }

    pub fn next_dead(&self) -> Option<Vec<u32>> {
        self.ledger.dead.pop()
    }

    /// The analysis has forgotten these.
    pub fn recycle(&self, ids: &[u32]) {
        ids.chunks(BATCH as usize).for_each(|batch| self.free.push(batch.to_vec()));
        self.ledger.returning.fetch_sub(ids.len(), Relaxed);
    }

    pub fn in_use(&self) -> usize {
        self.ledger.in_use.load(Relaxed)
    }

    pub fn limit(&self) -> usize {
        self.limit.load(Relaxed)
    }

    /// Lets the number of ids grow by this factor at most. They cost the analysis more or less
    /// according to the specs, and its tables keep their size when ids are freed.
    pub fn allow_growth(&self, factor: f64) {
        let issued = self.fresh.load(Relaxed) as f64;
        let limit = (issued * factor.max(1.0)) as usize;
        self.limit.store(limit.clamp(self.max / 16, self.max), Relaxed);
    }

    /// Whether ids are on their way back.
    pub fn has_dead(&self) -> bool {
        self.ledger.returning.load(Relaxed) > 0
    }

    /// Whether it is time to cause a collection: half of the room since the last one is used.
    pub fn is_short(&self) -> bool {
        !self.is_exhausted()
            && self.in_use() * 2 >= self.floor.load(Relaxed).min(self.limit()) + self.limit()
    }

    /// Whether collecting no longer helps, because nearly all of the objects are alive.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted.load(Relaxed)
    }

    pub fn is_crowded(&self) -> bool {
        self.in_use() > self.limit() / 8 * 7
    }

    /// No sweep is coming for now, so nobody should wait for one.
    pub fn give_up(&self) {
        self.exhausted.store(true, Relaxed);
    }

    /// Dead objects have just been looked for. `thorough` means that all of them were found.
    pub fn swept(&self, thorough: bool) {
        let crowded = self.is_crowded();
        if thorough {
            self.floor.store(self.in_use(), Relaxed);
        } else {
            self.floor.fetch_min(self.in_use(), Relaxed);
        }
        if thorough || !crowded {
            self.exhausted.store(crowded, Relaxed);
        }
    }

    #[cold]
    fn refill(&self, own: &mut Batch) {
        if let (true, Some(reaper)) = (self.is_short(), self.reaper.get()) {
            reaper.unpark();
        }
        let fresh = || {
            let more = |first| (first as usize <= self.limit()).then_some(first + BATCH);
            let first = self.fresh.fetch_update(Relaxed, Relaxed, more).ok()?;
            Some((first..first + BATCH).rev().collect())
        };
        let Some(ids) = self.free.pop().or_else(fresh) else { return };
        own.ids = ids;
        own.nonce = self.nonce.fetch_add(1, Relaxed);
        own.ledger.get_or_insert_with(|| self.ledger.clone());
        self.ledger.in_use.fetch_add(own.ids.len(), Relaxed);
    }
}

impl Ledger {
    fn bury(&self, ids: Vec<u32>) {
        self.in_use.fetch_sub(ids.len(), Relaxed);
        self.returning.fetch_add(ids.len(), Relaxed);
        self.dead.push(ids);
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        if let Some(ledger) = &self.ledger {
            ledger.bury(std::mem::take(&mut self.ids));
        }
    }
}
