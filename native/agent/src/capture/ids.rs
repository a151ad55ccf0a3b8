//! The ids of the objects and variables that are fat. They are dense, so the analysis can index by them.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use crossbeam_queue::SegQueue;

const BATCH: u32 = 64;

pub struct Ids {
    limit: usize,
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
    pub(super) fn new(limit: usize) -> Self {
        Ids {
            limit,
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
        self.limit
    }

    /// Whether ids are on their way back.
    pub fn has_dead(&self) -> bool {
        self.ledger.returning.load(Relaxed) > 0
    }

    #[cold]
    fn refill(&self, own: &mut Batch) {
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
