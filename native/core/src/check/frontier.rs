//! The latest events of each type: all that the order check needs of a history.
//!
//! An event is forgotten once a later one of its type follows it, since whatever is unordered with
//! the first is then unordered with the second. That leaves one event per type, or one per thread
//! while threads run side by side. Past a few, those go to a *crowd*, which an event joins in
//! constant time.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::action::SiteId;
use crate::store::{id, map_bytes, spilled_bytes, vec_bytes};
use crate::timeline::{Observer, Record, SpanId};

id!(FrontierId);

/// How many events of one type are kept outside crowds.
const FEW: usize = 8;

/// The heap that many small structures use between them, and the limit on a crowd.
pub struct Room {
    pub heap: usize,
    pub crowd: usize,
}

impl Room {
    #[inline]
    pub fn resize(&mut self, before: usize, after: usize) {
        self.heap = (self.heap + after).saturating_sub(before);
    }
}

/// `T` says where each event came from.
pub struct Frontier<T: Copy = ()> {
    few: SmallVec<[(Record, T); 2]>,
    many: Option<Box<Crowds<T>>>,
}

struct Crowds<T> {
    crowds: Vec<Crowd<T>>,
    /// The types of which events were dropped at the limit.
    lost: u64,
}

/// Events of one type at one site, by clock slot.
struct Crowd<T> {
    event: usize,
    site: SiteId,
    members: FxHashMap<u32, (Record, T)>,
    /// A span that follows every member.
    cover: Cell<Option<SpanId>>,
}

impl<T: Copy> Default for Frontier<T> {
    fn default() -> Self {
        Frontier { few: SmallVec::new(), many: None }
    }
}

impl<T: Copy> Frontier<T> {
    /// Reports the events of `types` that `observer` does not follow, at least one for each site.
    /// Returns whether there may be others that were dropped.
    #[inline(always)]
    pub fn unordered(
        &self,
        types: u64,
        observer: impl Observer,
        mut report: impl FnMut(Record, T),
    ) -> bool {
        for &(record, origin) in &self.few {
            if types >> record.event() & 1 != 0 && !observer.sees(record.span()) {
                report(record, origin);
            }
        }
        let many = self.many.as_ref();
        many.is_some_and(|many| many.unordered(types, observer, |_| false, &mut report))
    }

    /// Like [`unordered`](Self::unordered), but only the first event of each type and site.
    #[inline(always)]
    pub fn unordered_sites(
        &self,
        types: u64,
        observer: impl Observer,
        mut report: impl FnMut(Record),
    ) -> bool {
        let mut told: SmallVec<[(usize, SiteId); 8]> = SmallVec::new();
        for &(record, _) in &self.few {
            let point = (record.event(), record.site());
            if types >> point.0 & 1 != 0 && !told.contains(&point) && !observer.sees(record.span())
            {
                told.push(point);
                report(record);
            }
        }
        let is_told = |crowd: &Crowd<T>| told.contains(&(crowd.event, crowd.site));
        let mut report = |record, _| report(record);
        self.many.as_ref().is_some_and(|many| many.unordered(types, observer, is_told, &mut report))
    }

    /// Whether `observer` is known to follow every event of `types`.
    pub fn precedes(&self, types: u64, observer: impl Observer) -> bool {
        let mut found = false;
        !self.unordered(types, observer, |_, _| found = true) && !found
    }

    /// `observer` is the event that `record` describes.
    #[inline(always)]
    pub fn insert(&mut self, record: Record, origin: T, observer: impl Observer, room: &mut Room) {
        let alone = self.many.is_none();
        for old in &mut self.few {
            if old.0.event() == record.event()
                && (old.0.span() == record.span() || (alone && observer.sees(old.0.span())))
            {
                if old.0.seq() <= record.seq() {
                    *old = (record, origin);
                }
                return;
            }
        }
        self.insert_among_others(record, origin, observer, room);
    }

    /// The types of which events were dropped at the limit.
    pub fn lost(&self) -> u64 {
        self.many.as_ref().map_or(0, |many| many.lost)
    }

    pub fn lose(&mut self, types: u64) {
        if types != 0 {
            self.crowds().lost |= types;
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (Record, T)> {
        let crowds = self.many.iter().flat_map(|many| &many.crowds);
        self.few.iter().chain(crowds.flat_map(|crowd| crowd.members.values())).copied()
    }

    /// Visits the events for a sweep, after which no other span can be relied on.
    #[inline]
    pub fn mark(&self, mut visit: impl FnMut(Record)) {
        self.few.iter().for_each(|entry| visit(entry.0));
        for crowd in self.many.iter().flat_map(|many| &many.crowds) {
            crowd.cover.set(None);
            crowd.members.values().for_each(|entry| visit(entry.0));
        }
    }

    #[inline]
    pub fn heap(&self) -> usize {
        let many = self.many.as_ref().map_or(0, |many| {
            let members: usize = many.crowds.iter().map(|crowd| map_bytes(&crowd.members)).sum();
            size_of::<Crowds<T>>() + vec_bytes(&many.crowds) + members
        });
        spilled_bytes(&self.few) + many
    }

    #[inline(never)]
    fn insert_among_others(
        &mut self,
        record: Record,
        origin: T,
        observer: impl Observer,
        room: &mut Room,
    ) {
        if self.many.as_mut().is_some_and(|many| many.succeed(record, origin, observer)) {
            return;
        }
        let (before, event) = (self.heap(), record.event());
        self.few.retain(|(old, _)| old.event() != event || !observer.sees(old.span()));
        if let Some(many) = &mut self.many {
            many.crowds.retain(|crowd| crowd.event != event || !crowd.is_covered(observer));
            if many.crowds.is_empty() && many.lost == 0 {
                self.many = None;
            }
        }
        if self.few.iter().filter(|(old, _)| old.event() == event).count() < FEW {
            self.few.push((record, origin));
        } else {
            self.crowds().join(record, origin, observer, room.crowd);
        }
        room.resize(before, self.heap());
    }

    fn crowds(&mut self) -> &mut Crowds<T> {
        self.many.get_or_insert_with(|| Box::new(Crowds { crowds: Vec::new(), lost: 0 }))
    }
}

impl<T: Copy> Crowds<T> {
    #[inline(never)]
    fn unordered(
        &self,
        types: u64,
        observer: impl Observer,
        skip: impl Fn(&Crowd<T>) -> bool,
        report: &mut dyn FnMut(Record, T),
    ) -> bool {
        for crowd in &self.crowds {
            if types >> crowd.event & 1 == 0 || skip(crowd) || crowd.is_covered(observer) {
                continue;
            }
            match crowd.members.values().find(|(record, _)| !observer.sees(record.span())) {
                Some(&(record, origin)) => report(record, origin),
                None => crowd.cover.set(Some(observer.span())),
            }
        }
        self.lost & types != 0
    }

    /// Puts the event in the place of its thread's last one, if that is in an open crowd.
    fn succeed(&mut self, record: Record, origin: T, observer: impl Observer) -> bool {
        let point = (record.event(), record.site());
        let crowd = self.crowds.iter_mut().find(|crowd| (crowd.event, crowd.site) == point);
        let open = crowd.filter(|crowd| crowd.cover.get().is_none());
        let slot = observer.stamp(record.span()).slot;
        let member = open.and_then(|crowd| crowd.members.get_mut(&slot));
        let earlier = member.filter(|member| member.0.seq() < record.seq());
        earlier.map(|member| *member = (record, origin)).is_some()
    }

    fn join(&mut self, record: Record, origin: T, observer: impl Observer, limit: usize) {
        let (event, site) = (record.event(), record.site());
        let index = self.crowds.iter().position(|crowd| (crowd.event, crowd.site) == (event, site));
        let index = index.unwrap_or_else(|| {
            let (members, cover) = Default::default();
            self.crowds.push(Crowd { event, site, members, cover });
            self.crowds.len() - 1
        });
        let Crowd { members, cover, .. } = &mut self.crowds[index];
        cover.set(None);
        let slot = observer.stamp(record.span()).slot;
        if members.len() >= limit && !members.contains_key(&slot) {
            members.retain(|_, (old, _)| !observer.sees(old.span()));
            // Making room for only a few would have this run again too soon.
            if members.len() > limit - limit.div_ceil(8).min(limit) {
                let mut keep = true;
                members.retain(|_, _| {
                    keep = !keep;
                    keep
                });
                self.lost |= 1 << event;
            }
        }
        let member = members.entry(slot).or_insert((record, origin));
        if member.0.seq() < record.seq() {
            *member = (record, origin);
        }
    }
}

impl<T> Crowd<T> {
    fn is_covered(&self, observer: impl Observer) -> bool {
        self.cover.get().is_some_and(|span| observer.sees(span))
    }
}
