//! Slices that share busy parts, moved together.
//!
//! A collection with many iterators is a *hub*. The slices with the same hubs are a *cohort*, which
//! sums up their other events in one frontier and sorts them into *groups* by state. An event on
//! a hub then costs a step per group, however many slices there are or were.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::frontier::Frontier;
use super::instance::InstanceId;
use super::lattice::Ids;
use super::ledger::{ViolationKey, WarningRef};
use super::monitor::State;
use crate::store::{Slab, Table, id, map_bytes, vec_bytes};

id!(CohortId);
id!(GroupId);

#[derive(Default)]
pub struct Cohorts {
    pub cohorts: Slab<CohortId, Cohort>,
    /// A union-find forest.
    pub groups: Slab<GroupId, Group>,
    by_hubs: FxHashMap<Ids, CohortId>,
}

pub struct Cohort {
    pub hubs: Ids,
    /// The latest events of the members' other parts, each with its slice.
    pub frontier: Frontier<InstanceId>,
    pub groups: SmallVec<[GroupId; 4]>,
    /// The warnings that made groups suspect.
    pub warnings: Vec<WarningRef>,
    /// A slice above the hubs, to show in a warning between two of their events.
    pub sample: InstanceId,
}

impl Cohort {
    pub fn heap(&self) -> usize {
        self.frontier.heap() + vec_bytes(&self.warnings)
    }
}

/// What the slices of a group have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Standing {
    pub state: State,
    pub violation: Option<ViolationKey>,
    /// Whether an event on a hub may be unordered with another of the slice.
    pub suspect: bool,
}

pub struct Group {
    pub standing: Standing,
    pub cohort: CohortId,
    pub slices: u64,
    /// How many of `slices` have been freed, and are only this number.
    pub retired: u64,
    merged_into: Option<GroupId>,
}

impl Cohorts {
    /// The cohort of `hubs`, with `slice` as its sample, and whether it is new.
    pub fn obtain(&mut self, hubs: &Ids, slice: InstanceId) -> (CohortId, bool) {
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
    pub fn find(&self, mut group: GroupId) -> GroupId {
        while let Some(next) = self.groups[group].merged_into {
            group = next;
        }
        group
    }

    #[inline(always)]
    pub fn group(&self, group: GroupId) -> &Group {
        &self.groups[self.find(group)]
    }

    /// Adds a slice to `cohort`, and returns its group.
    #[inline]
    pub fn enter(&mut self, cohort: CohortId, standing: Standing) -> GroupId {
        let listed = &mut self.cohorts[cohort].groups;
        let group = listed.iter().copied().find(|&group| self.groups[group].standing == standing);
        let group = group.unwrap_or_else(|| {
            let group = Group { standing, cohort, slices: 0, retired: 0, merged_into: None };
            let group = self.groups.insert(group);
            listed.push(group);
            group
        });
        self.groups[group].slices += 1;
        group
    }

    /// Takes a slice out of its group, and returns the cohort.
    #[inline]
    pub fn leave(&mut self, group: GroupId) -> CohortId {
        let group = self.find(group);
        self.groups[group].slices -= 1;
        self.groups[group].cohort
    }

    /// Unlists the cohort's empty groups and merges those that have come to stand alike. Returns
    /// how many groups that leaves for a sweep.
    pub fn regroup(&mut self, cohort: CohortId) -> usize {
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
            self.groups[group].merged_into = Some(*twin);
            self.groups[*twin].slices += slices;
            self.groups[*twin].retired += retired;
        }
        listed.truncate(kept);
        before - kept
    }

    /// Keeps the cohorts in `kept` and their listed groups. No slice may refer to any other group.
    pub fn retain(&mut self, kept: &Table<CohortId>) {
        self.cohorts.retain(|cohort, _| kept[cohort]);
        self.by_hubs.retain(|_, cohort| kept[*cohort]);
        let cohorts = &self.cohorts;
        self.groups.retain(|id, group| {
            cohorts.contains(group.cohort) && cohorts[group.cohort].groups.contains(&id)
        });
    }

    pub fn bytes(&self) -> usize {
        self.cohorts.bytes() + self.groups.bytes() + map_bytes(&self.by_hubs)
    }
}
