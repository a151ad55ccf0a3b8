//! The numbers that stand for places and names in rewritten code.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering};

use crossbeam_queue::SegQueue;
use dashmap::DashMap;
use heddle_core::action::{ClassId, Kind, SiteId};
use heddle_core::names::{Definition, Location};
use heddle_wire::layout::SITE_BITS;
use rustc_hash::FxBuildHasher;

use crate::{Error, Result};

/// Numbers sites and class names, and queues their definitions for the analysis. A class that is
/// loaded again gets its old numbers, so reloading does not make this grow.
#[derive(Default)]
pub struct Sites {
    hasher: RandomState,
    sites: Numbers,
    classes: Numbers,
    definitions: SegQueue<Definition>,
}

/// From 1, by a 64-bit hash of what is numbered.
#[derive(Default)]
struct Numbers {
    known: DashMap<u64, u32, FxBuildHasher>,
    last: AtomicU32,
}

impl Sites {
    pub const MAX: u32 = (1 << SITE_BITS) - 1;

    pub fn site(&self, location: Location) -> Result<SiteId> {
        let hash = self.hasher.hash_one(&location);
        let id = self.sites.get(hash, |id| self.define(Definition::Site(SiteId(id), location)));
        if id > Self::MAX { Err(Error::TooMany(Self::MAX, "sites")) } else { Ok(SiteId(id)) }
    }

    /// The highest site so far.
    pub fn last(&self) -> SiteId {
        SiteId(self.sites.last.load(Ordering::Relaxed).min(Self::MAX))
    }

    /// A site as the probes of synchronization take it.
    pub fn with_kind(site: SiteId, kind: Kind) -> i32 {
        (site.0 | (kind as u32) << SITE_BITS) as i32
    }

    /// Past the limit, classes go unnamed.
    pub fn class(&self, name: &str) -> ClassId {
        let define = |id| self.define(Definition::Class(ClassId(id), name.to_owned()));
        let id = self.classes.get(self.hasher.hash_one(name), define);
        ClassId(if id > Self::MAX { 0 } else { id })
    }

    pub fn define(&self, definition: Definition) {
        self.definitions.push(definition);
    }

    pub fn next_definition(&self) -> Option<Definition> {
        self.definitions.pop()
    }
}

impl Numbers {
    /// `define` runs before any other thread can learn a new number.
    fn get(&self, hash: u64, define: impl FnOnce(u32)) -> u32 {
        if self.last.load(Ordering::Relaxed) >= Sites::MAX {
            return self.known.get(&hash).map_or(u32::MAX, |id| *id);
        }
        *self.known.entry(hash).or_insert_with(|| {
            let id = self.last.fetch_add(1, Ordering::Relaxed) + 1;
            define(id);
            id
        })
    }
}
