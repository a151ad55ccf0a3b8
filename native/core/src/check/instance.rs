//! One binding of some parameters: the events that bind exactly those, and perhaps a slice.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use super::cohort::{CohortId, GroupId};
use super::frontier::Frontier;
use super::ledger::{ViolationKey, WarningRef};
use super::monitor::State;
use super::search::Reach;
use super::words::{Run, Words};
use crate::action::Value;
use crate::store::{Id, id, spilled_bytes, vec_bytes};
use crate::timeline::Record;

id!(InstanceId);

/// The instance that binds nothing. It is below all others, which are not listed as its uppers.
pub const ROOT: InstanceId = InstanceId(NonZeroU32::MIN);

/// Whatever a short life on one thread does not need is behind `more`.
pub struct Instance {
    pub key: Key,
    /// The first few instances that have this one as a part.
    pub uppers: SmallVec<[InstanceId; 4]>,
    /// The latest of the instance's own events.
    pub run: Option<Run>,
    pub more: Option<Box<More>>,
    pub shape: u16,
    /// With `role_number`, a [`Role`]. As one field, its padding would cost every instance a word.
    role_kind: RoleKind,
    role_number: u32,
    flags: u8,
}

#[derive(Clone, Copy)]
pub enum Role {
    /// No slice, so far.
    Part,
    Slice(State),
    /// A slice in a cohort, whose group has its state.
    Member(GroupId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RoleKind {
    Part,
    Slice,
    Member,
}

#[derive(Clone, Copy)]
pub enum Flag {
    /// One of its own events has occurred, or is occurring.
    Seen = 1,
    /// So has one that starts slices.
    Created = 2,
    /// Its events reach its slices through cohorts.
    Hub = 4,
    /// An anchor whose object is gone.
    Freed = 8,
    /// Its own events are summed up in `Rare::frontier`, and need not be ordered.
    Tangled = 16,
}

pub enum Key {
    /// The binding of no parameter.
    Root,
    /// The binding of one parameter.
    Anchor(Value),
    /// The instance's parts: its anchors by parameter, then the other instances below it that
    /// events can bind.
    Pair([InstanceId; 2]),
    Parts(Box<SmallVec<[InstanceId; 6]>>),
}

#[derive(Default)]
pub struct More {
    /// The runs before the latest, oldest first.
    pub past: SmallVec<[Run; 3]>,
    /// How many of their events are later than `Rare::mark`.
    pub unmarked: usize,
    pub track: Option<Box<Track>>,
    pub rare: Option<Box<Rare>>,
}

#[derive(Default)]
pub struct Rare {
    pub frontier: Frontier,
    /// The frontier of the events that were trimmed from the history, and their number.
    pub floor: Frontier,
    pub trimmed: u64,
    /// The `seq` up to which the next trim drops events, and how many those are.
    pub mark: u64,
    pub marked: usize,
    /// The uppers after the first few, by shape.
    pub overflow: Vec<(u16, Vec<InstanceId>)>,
    pub cohorts: Vec<CohortId>,
}

/// What a slice needs once it is long, unordered or violated.
#[derive(Clone, Default)]
pub struct Track {
    /// Where a search over the slice's orders begins; `None` is before its first event.
    pub base: Option<Cut>,
    /// The logged state at the last trim of a part, which is the next `base`.
    pub checkpoint: Option<Cut>,
    /// How far the replay of a larger slice got on this one's events alone.
    pub replayed: Option<Cut>,
    /// The `seq` up to which events are missing among those that were recalled; else 0.
    pub gaps_until: u64,
    /// The states that all orders reach at `base`; empty if they reach only the logged one.
    pub reach: Vec<Reach>,
    /// Whether `reach` may lack a state.
    pub inexact: bool,
    /// The warnings on pairs of events whose order can matter to the monitor.
    pub warnings: SmallVec<[WarningRef; 2]>,
    pub violation: Option<ViolationKey>,
}

/// The state after the slice's events up to `seq`, in logged order.
#[derive(Clone, Copy)]
pub struct Cut {
    pub seq: u64,
    pub state: State,
}

impl Instance {
    #[inline(always)]
    pub fn new(key: Key, shape: u16) -> Self {
        let (uppers, role_kind) = (SmallVec::new(), RoleKind::Part);
        Instance { key, uppers, run: None, more: None, shape, role_kind, role_number: 0, flags: 0 }
    }

    #[inline(always)]
    pub fn role(&self) -> Role {
        match self.role_kind {
            RoleKind::Part => Role::Part,
            RoleKind::Slice => Role::Slice(State(self.role_number)),
            RoleKind::Member => Role::Member(GroupId::at(self.role_number as usize)),
        }
    }

    #[inline(always)]
    pub fn set_role(&mut self, role: Role) {
        (self.role_kind, self.role_number) = match role {
            Role::Part => (RoleKind::Part, 0),
            Role::Slice(state) => (RoleKind::Slice, state.0),
            Role::Member(group) => (RoleKind::Member, group.index() as u32),
        };
    }

    /// The group that it last entered, which may since have become part of another.
    #[inline(always)]
    pub fn group(&self) -> Option<GroupId> {
        if let Role::Member(group) = self.role() { Some(group) } else { None }
    }

    #[inline(always)]
    pub fn is(&self, flag: Flag) -> bool {
        self.flags & flag as u8 != 0
    }

    #[inline(always)]
    pub fn set(&mut self, flag: Flag) {
        self.flags |= flag as u8;
    }

    #[inline(always)]
    pub fn is_slice(&self) -> bool {
        self.role_kind != RoleKind::Part
    }

    #[inline(always)]
    pub fn parts(&self) -> &[InstanceId] {
        match &self.key {
            Key::Pair(parts) => parts,
            Key::Parts(parts) => parts,
            Key::Root | Key::Anchor(_) => &[],
        }
    }

    #[inline]
    pub fn rare(&self) -> Option<&Rare> {
        self.more.as_ref()?.rare.as_deref()
    }

    pub fn rare_mut(&mut self) -> &mut Rare {
        self.more.get_or_insert_default().rare.get_or_insert_default()
    }

    #[inline]
    pub fn track(&self) -> Option<&Track> {
        self.more.as_ref()?.track.as_deref()
    }

    pub fn track_mut(&mut self) -> &mut Track {
        self.more.get_or_insert_default().track.get_or_insert_default()
    }

    #[inline]
    pub fn overflow(&self) -> &[(u16, Vec<InstanceId>)] {
        self.rare().map_or(&[], |rare| &rare.overflow)
    }

    pub fn trimmed(&self) -> u64 {
        self.rare().map_or(0, |rare| rare.trimmed)
    }

    /// Oldest first.
    pub fn runs(&self) -> impl DoubleEndedIterator<Item = Run> {
        let past = self.more.as_ref().map_or(&[][..], |more| &more.past);
        past.iter().copied().chain(self.run)
    }

    pub fn run_count(&self) -> usize {
        self.more.as_ref().map_or(0, |more| more.past.len()) + usize::from(self.run.is_some())
    }

    /// The untrimmed events, newest first.
    pub fn records(&self, words: &Words) -> impl Iterator<Item = Record> {
        self.runs().rev().flat_map(|run| words.records(run))
    }

    /// The latest of the trimmed events.
    pub fn floor(&self) -> impl Iterator<Item = Record> {
        self.rare().into_iter().flat_map(|rare| rare.floor.entries()).map(|(record, ())| record)
    }

    #[inline]
    pub fn heap(&self) -> usize {
        let key = match &self.key {
            Key::Parts(parts) => size_of_val(&**parts) + spilled_bytes(parts),
            _ => 0,
        };
        key + spilled_bytes(&self.uppers) + self.more.as_deref().map_or(0, More::heap)
    }
}

impl More {
    fn heap(&self) -> usize {
        let track = self.track.as_ref().map_or(0, |track| {
            let paths: usize = track.reach.iter().map(|reach| vec_bytes(&reach.path)).sum();
            size_of::<Track>() + vec_bytes(&track.reach) + paths + spilled_bytes(&track.warnings)
        });
        let rare = self.rare.as_ref().map_or(0, |rare| {
            let uppers: usize = rare.overflow.iter().map(|(_, uppers)| vec_bytes(uppers)).sum();
            let lists = uppers + vec_bytes(&rare.overflow) + vec_bytes(&rare.cohorts);
            size_of::<Rare>() + rare.frontier.heap() + rare.floor.heap() + lists
        });
        size_of::<More>() + spilled_bytes(&self.past) + track + rare
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_each_object_costs_stays_small() {
        assert_eq!((size_of::<Option<Run>>(), size_of::<Option<Instance>>()), (16, 72));
    }
}
