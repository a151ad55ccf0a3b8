//! One binding of some parameters: the events that bind exactly those, and perhaps a slice.

use smallvec::SmallVec;

use super::frontier::Frontier;
use super::ledger::ViolationKey;
use super::search::Reach;
use super::words::{Run, Words};
use crate::action::Value;
use crate::store::{spilled_bytes, vec_bytes};
use crate::timeline::Record;

/// Whatever a short life on one thread does not need is behind `more`.
pub struct Instance {
    pub key: Key,
    /// The first few instances that have this one as a part.
    pub uppers: SmallVec<[u32; 4]>,
    /// The latest of the instance's own events.
    pub run: Run,
    pub more: Option<Box<More>>,
    /// A state of the monitor or a group, as `role` says.
    pub monitor: u32,
    pub shape: u16,
    pub role: Role,
    flags: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// No slice, so far.
    Part,
    Slice,
    /// A slice in a cohort.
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
    Pair([u32; 2]),
    Parts(Box<SmallVec<[u32; 6]>>),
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
    pub overflow: Vec<(u16, Vec<u32>)>,
    pub cohorts: Vec<u32>,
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
    pub warnings: SmallVec<[u32; 2]>,
    pub violation: Option<ViolationKey>,
}

/// The state after the slice's events up to `seq`, in logged order.
#[derive(Clone, Copy)]
pub struct Cut {
    pub seq: u64,
    pub state: u32,
}

impl Instance {
    #[inline(always)]
    pub fn new(key: Key, shape: u16) -> Self {
        let (uppers, run) = Default::default();
        Instance { key, uppers, run, more: None, monitor: 0, shape, role: Role::Part, flags: 0 }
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
        self.role != Role::Part
    }

    #[inline(always)]
    pub fn parts(&self) -> &[u32] {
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
    pub fn overflow(&self) -> &[(u16, Vec<u32>)] {
        self.rare().map_or(&[], |rare| &rare.overflow)
    }

    pub fn trimmed(&self) -> u64 {
        self.rare().map_or(0, |rare| rare.trimmed)
    }

    /// Oldest first.
    pub fn runs(&self) -> impl DoubleEndedIterator<Item = Run> {
        let past = self.more.as_ref().map_or(&[][..], |more| &more.past);
        past.iter().copied().chain(Some(self.run).filter(|run| !run.is_empty()))
    }

    pub fn run_count(&self) -> usize {
        self.more.as_ref().map_or(0, |more| more.past.len()) + usize::from(!self.run.is_empty())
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
