//! The numbers that stand for places and names in rewritten code.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crossbeam_queue::SegQueue;
use heddle_core::action::{ClassId, Kind, SiteId};
use heddle_core::names::{Definition, Location};
use heddle_wire::layout::{SITE_BITS, VARIABLE_NAMES};

use crate::meter::Meter;
use crate::numbers::FIRST;
use crate::register::Register;
use crate::{Error, LoaderId, Result};

/// Numbers sites and class names, and queues their definitions for the analysis. No number is used
/// twice, since an object may carry one for as long as it lives.
pub struct Sites {
    hasher: RandomState,
    sites: Mutex<Register>,
    classes: Mutex<Register>,
    last: AtomicU32,
    definitions: SegQueue<Definition>,
    unloaded: SegQueue<Unloaded>,
}

/// The numbers whose classes were unloaded a while ago, so that their names can go.
pub struct Unloaded {
    pub sites: Vec<SiteId>,
    pub classes: Vec<ClassId>,
}

impl Sites {
    pub const MAX: u32 = (1 << SITE_BITS) - 1;

    pub(crate) fn new(meter: &Meter) -> Sites {
        let register = || Mutex::new(Register::new(FIRST..=Self::MAX, meter));
        Sites {
            hasher: RandomState::new(),
            sites: register(),
            classes: register(),
            last: AtomicU32::new(0),
            definitions: SegQueue::new(),
            unloaded: SegQueue::new(),
        }
    }

    /// A site that is never unloaded.
    pub fn site(&self, location: Location) -> Result<SiteId> {
        self.site_in(LoaderId::BOOT, location)
    }

    pub fn site_in(&self, loader: LoaderId, location: Location) -> Result<SiteId> {
        let hash = self.hasher.hash_one(&location);
        let id = lock(&self.sites).number(hash, loader, |id| {
            self.define(Definition::Site(SiteId(id), location));
            self.last.store(id, Ordering::Relaxed);
        });
        id.map(SiteId).ok_or(Error::TooMany(Self::MAX, "sites"))
    }

    /// The site of one variable on a line. The variable's name has the id of a class.
    ///
    /// An array's writes need a site of their own, since that is all that tells a run of them from reads.
    pub fn variable(
        &self,
        loader: LoaderId,
        location: Location,
        name: &str,
        writes: bool,
    ) -> Result<SiteId> {
        let hash = self.hasher.hash_one((&location, name, writes));
        let id = lock(&self.sites).number(hash, loader, |id| {
            self.define(Definition::Site(SiteId(id), location));
            self.define(Definition::Class(variable_name(SiteId(id)), name.to_owned()));
            self.last.store(id, Ordering::Relaxed);
        });
        id.map(SiteId).ok_or(Error::TooMany(Self::MAX, "sites"))
    }

    /// The highest site so far.
    pub fn last(&self) -> SiteId {
        SiteId(self.last.load(Ordering::Relaxed))
    }

    /// A site as the probes of synchronization take it.
    pub fn with_kind(site: SiteId, kind: Kind) -> i32 {
        (site.0 | (kind as u32) << SITE_BITS) as i32
    }

    /// Past the limit, classes go unnamed.
    pub fn class(&self, loader: LoaderId, name: &str) -> ClassId {
        let define = |id| self.define(Definition::Class(ClassId(id), name.to_owned()));
        let hash = self.hasher.hash_one(name);
        ClassId(lock(&self.classes).number(hash, loader, define).unwrap_or(0))
    }

    pub fn define(&self, definition: Definition) {
        self.definitions.push(definition);
    }

    pub fn next_definition(&self) -> Option<Definition> {
        self.definitions.pop()
    }

    pub fn next_unloaded(&self) -> Option<Unloaded> {
        self.unloaded.pop()
    }

    pub(crate) fn forget(&self, loader: LoaderId) {
        let sites: Vec<_> = lock(&self.sites).release(loader).into_iter().map(SiteId).collect();
        let classes = lock(&self.classes).release(loader).into_iter().map(ClassId);
        let classes: Vec<_> = classes.chain(sites.iter().copied().map(variable_name)).collect();
        if !sites.is_empty() || !classes.is_empty() {
            self.unloaded.push(Unloaded { sites, classes });
        }
    }
}

fn variable_name(site: SiteId) -> ClassId {
    ClassId(VARIABLE_NAMES + site.0)
}

fn lock(register: &Mutex<Register>) -> MutexGuard<'_, Register> {
    register.lock().unwrap_or_else(PoisonError::into_inner)
}
