//! Which sites want a sample of the call stack. A stack for every event would cost too much.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use dashmap::DashMap;
use heddle_core::action::SiteId;
use heddle_plan::Sites;
use rustc_hash::FxBuildHasher;

/// A site is asked about this many times at first, and again after it has had a finding.
const AT_FIRST: u8 = 2;
const AFTER_FINDING: u8 = u8::MAX;

/// The most threads that are sampled at a site after a finding.
const THREADS: usize = 8;

pub struct Samples {
    /// For each site, how many more of its events are to ask. Probes read this directly.
    asks: Box<[AtomicU8]>,
    known: AtomicU32,
    /// The threads that were sampled last at each site.
    sampled: DashMap<SiteId, Vec<u64>, FxBuildHasher>,
}

impl Samples {
    pub(super) fn new() -> Self {
        // Zeroed memory costs nothing until a site is defined on its page.
        let zeros = vec![0_u8; Sites::MAX as usize + 1].into_boxed_slice();
        // SAFETY: `AtomicU8` has the layout of `u8`.
        let asks = unsafe { Box::from_raw(Box::into_raw(zeros) as *mut [AtomicU8]) };
        Samples { asks, known: AtomicU32::new(0), sampled: DashMap::default() }
    }

    pub fn address(&self) -> usize {
        self.asks.as_ptr().expose_provenance()
    }

    /// Takes note of the sites that have been numbered since the last call.
    pub fn want_up_to(&self, last: SiteId) {
        let known = self.known.fetch_max(last.0, Relaxed);
        (known + 1..=last.0).for_each(|site| self.want(SiteId(site), AT_FIRST));
    }

    pub fn want_again(&self, site: SiteId) {
        self.sampled.remove(&site);
        self.want(site, AFTER_FINDING);
    }

    pub fn forget(&self, site: SiteId) {
        self.sampled.remove(&site);
    }

    /// Whether this thread is to take a sample now.
    pub fn ask(&self, site: SiteId, thread_serial: u64) -> bool {
        let asks = self.asks.get(site.0 as usize);
        let left = asks.and_then(|it| it.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1)).ok());
        let Some(left) = left else { return false };
        let mut sampled = self.sampled.entry(site).or_default();
        let wanted = sampled.len() < THREADS && !sampled.contains(&thread_serial);
        sampled.extend(wanted.then_some(thread_serial));
        drop(sampled);
        if left == 1 {
            self.sampled.remove(&site);
        }
        wanted
    }

    fn want(&self, site: SiteId, count: u8) {
        if let Some(asks) = self.asks.get(site.0 as usize) {
            asks.store(count, Relaxed);
        }
    }
}
