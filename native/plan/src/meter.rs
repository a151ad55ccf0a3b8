//! Counts the memory of tables that many threads fill, so that the total is known at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What the allocator and a half-empty hash table add to each thing that is kept, roughly.
const OVERHEAD: usize = 32;

#[derive(Clone, Default)]
pub struct Meter(Arc<AtomicUsize>);

/// The part of a meter's total that goes when this is dropped.
pub struct Share {
    meter: Meter,
    bytes: AtomicUsize,
}

impl Meter {
    pub fn bytes(&self) -> usize {
        self.0.load(Relaxed)
    }

    pub fn share(&self, bytes: usize) -> Share {
        let share = Share { meter: self.clone(), bytes: AtomicUsize::new(0) };
        share.add(bytes);
        share
    }
}

impl Share {
    pub fn set(&mut self, bytes: usize) {
        let old = std::mem::replace(self.bytes.get_mut(), bytes);
        self.meter.0.fetch_add(bytes.wrapping_sub(old), Relaxed);
    }

    /// Counts one more thing of this size.
    pub fn add(&self, bytes: usize) {
        self.bytes.fetch_add(bytes + OVERHEAD, Relaxed);
        self.meter.0.fetch_add(bytes + OVERHEAD, Relaxed);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.set(0);
    }
}
