//! Slices that share busy parts, moved together.
//!
//! A collection with many iterators is a *hub*. The slices with the same hubs are a *cohort*, which
//! sums up their other events in one frontier and sorts them into *groups* by state. An event on
//! a hub then costs a step per group, however many slices there are or were.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::frontier::Frontier;
use super::lattice::Ids;
use super::ledger::ViolationKey;
use crate::store::{NONE, Slab, map_bytes, vec_bytes};

#[derive(Default)]
pub struct Cohorts {
    pub cohorts: Slab<Cohort>,
    /// A union-find forest.
    pub groups: Slab<Group>,
    by_hubs: FxHashMap<Ids, u32>,
}

pub struct Cohort {
    pub hubs: Ids,
    /// The latest events of the members' other parts, each with its slice.
    pub frontier: Frontier<u32>,
    pub groups: SmallVec<[u32; 4]>,
    /// The warnings that made groups suspect.
    pub warnings: Vec<u32>,
    /// A slice above the hubs, to show in a warning between two of their events.
    pub sample: u32,
}

impl Cohort {
    pub fn heap(&self) -> usize {
        self.frontier.heap() + vec_bytes(&self.warnings)
    }
}

/// What the slices of a group have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    pub state: u32,
    pub violation: Option<ViolationKey>,
    /// Whether an event on a hub may be unordered with another of the slice.
    pub suspect: bool,
}

pub struct Group {
    pub standing: Standing,
    pub cohort: u32,
    pub slices: u64,
    /// How many of `slices` have been freed, and are only this number.
    pub retired: u64,
    merged_into: u32,
}

impl Cohorts {
    /// The cohort of `hubs`, with `slice` as its sample, and whether it is new.
    pub fn obtain(&mut self, hubs: &Ids, slice: u32) -> (u32, bool) {
        if let Some(&cohort) = self.by_hubs.get(hubs) {
            self.cohorts[cohort].sample = slice;
            return (cohort, false);
        }
        let (frontier, groups, warnings) = Default::default();
        let cohort = Cohort { hubs: hubs.clone(), frontier, groups, warnings, sample: slice };
        let cohort = self.cohorts.insert(cohort);
        self.by_hubs.insert(hubs.clone(), cohort);
        (cohort, true)
    }

    /// The group that `group` has become part of.
    #[inline(always)]
    pub fn find(&self, mut group: u32) -> u32 {
        while self.groups[group].merged_into != NONE {
            group = self.groups[group].merged_into;
        }
        group
    }

    #[inline(always)]
    pub fn group(&self, group: u32) -> &Group {
        &self.groups[self.find(group)]
    }

    /// Adds a slice to `cohort`, and returns its group.
    #[inline]
    pub fn enter(&mut self, cohort: u32, standing: Standing) -> u32 {
        let listed = &mut self.cohorts[cohort].groups;
        let group = listed.iter().copied().find(|&group| self.groups[group].standing == standing);
        let group = group.unwrap_or_else(|| {
            let group = Group { standing, cohort, slices: 0, retired: 0, merged_into: NONE };
            let group = self.groups.insert(group);
            listed.push(group);
            group
        });
        self.groups[group].slices += 1;
        group
    }

    /// Takes a slice out of its group, and returns the cohort.
    #[inline]
    pub fn leave(&mut self, group: u32) -> u32 {
        let group = self.find(group);
        self.groups[group].slices -= 1;
        self.groups[group].cohort
    }

    /// Unlists the cohort's empty groups and merges those that have come to stand alike. Returns
    /// how many groups that leaves for a sweep.
    pub fn regroup(&mut self, cohort: u32) -> usize {
        let listed = &mut self.cohorts[cohort].groups;
        let (before, mut kept) = (listed.len(), 0);
        for index in 0..before {
            let mut group = listed[index];
            let Group { standing, slices, .. } = self.groups[group];
            if slices == 0 {
                continue;
            }
            let Some(twin) =
                listed[..kept].iter_mut().find(|g| self.groups[**g].standing == standing)
            else {
                listed[kept] = group;
                kept += 1;
                continue;
            };
            if self.groups[*twin].slices < slices {
                std::mem::swap(twin, &mut group);
            }
            let Group { slices, retired, .. } = self.groups[group];
            self.groups[group].merged_into = *twin;
            self.groups[*twin].slices += slices;
            self.groups[*twin].retired += retired;
        }
        listed.truncate(kept);
        before - kept
    }

    /// Keeps the cohorts in `kept` and their listed groups. No slice may refer to any other group.
    pub fn retain(&mut self, kept: &[bool]) {
        self.cohorts.retain(|cohort, _| kept[cohort as usize]);
        self.by_hubs.retain(|_, cohort| kept[*cohort as usize]);
        let cohorts = &self.cohorts;
        self.groups.retain(|id, group| {
            cohorts.contains(group.cohort) && cohorts[group.cohort].groups.contains(&id)
        });
    }

    pub fn bytes(&self) -> usize {
        self.cohorts.bytes() + self.groups.bytes() + map_bytes(&self.by_hubs)
    }
}
