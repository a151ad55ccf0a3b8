//! The latest events of the objects on which nothing has ever raced, for properties that are only
//! a relation over one object.
//!
//! While each event of an object follows the one before, the next needs one comparison, and the
//! latest of each type are its whole frontier. An object seldom falls under two such properties, so
//! they share one table, and the first to see an object gets its place.

use super::Record;
use crate::action::ObjectId;
use crate::store::vec_bytes;

const PAGE: usize = 256;

/// An owner is a property's index plus one, or `NOBODY`, and perhaps the `ELSEWHERE` bit.
const NOBODY: u16 = 0;
/// Some checker has a frontier of its own for the object.
const ELSEWHERE: u16 = 1 << 15;

#[derive(Default)]
pub struct Chains {
    pages: Vec<Option<Box<Page>>>,
    used: usize,
}

struct Page {
    /// Apart from the events, so that a batch of frees touches little memory.
    owners: [u16; PAGE],
    chains: [Chain; PAGE],
}

#[derive(Clone, Copy)]
pub struct Chain {
    last: Record,
    /// The latest event of a second type. If its type is that of `last`, there is none.
    other: Record,
}

pub enum Link {
    /// The event is the object's first.
    Started,
    Extended,
    /// The event does not fit. The checker takes over these earlier ones.
    Broken(Chain),
    /// The object is the checker's to keep.
    Elsewhere,
}

impl Chain {
    /// Oldest first.
    pub fn records(self) -> impl Iterator<Item = Record> {
        let other = Some(self.other).filter(|other| other.event() != self.last.event());
        other.into_iter().chain([self.last])
    }
}

impl Chains {
    /// How many properties can have chains.
    pub const PROPERTIES: u16 = ELSEWHERE - 1;

    /// Adds an event, which follows the spans that it `sees`.
    #[inline(always)]
    pub fn link(
        &mut self,
        property: u16,
        object: ObjectId,
        record: Record,
        sees: impl FnOnce(u32) -> bool,
    ) -> Link {
        let (number, index) = (object.0 as usize / PAGE, object.0 as usize % PAGE);
        let page = match self.pages.get_mut(number) {
            Some(Some(page)) => page,
            _ => self.add_page(number, record),
        };
        let (owner, chain) = (&mut page.owners[index], &mut page.chains[index]);
        if *owner == NOBODY {
            (*owner, *chain) = (property + 1, Chain { last: record, other: record });
            return Link::Started;
        }
        if *owner & !ELSEWHERE != property + 1 {
            *owner |= ELSEWHERE;
            return Link::Elsewhere;
        }
        let (new, last, other) = (record.event(), chain.last.event(), chain.other.event());
        let fits = (new == last) | (new == other) | (last == other);
        if !(fits && (chain.last.span() == record.span() || sees(chain.last.span()))) {
            *owner = ELSEWHERE;
            return Link::Broken(*chain);
        }
        if new != last {
            chain.other = chain.last;
        }
        chain.last = record;
        Link::Extended
    }

    /// Returns whether a checker may have a frontier for the object.
    #[inline(always)]
    pub fn free(&mut self, object: ObjectId) -> bool {
        let Some(Some(page)) = self.pages.get_mut(object.0 as usize / PAGE) else { return false };
        std::mem::replace(&mut page.owners[object.0 as usize % PAGE], NOBODY) & ELSEWHERE != 0
    }

    /// Drops the chains of one property.
    pub fn forget(&mut self, forgotten: u16) {
        for owner in self.pages.iter_mut().flatten().flat_map(|page| &mut page.owners) {
            if property(*owner) == Some(forgotten) {
                *owner &= ELSEWHERE;
            }
        }
    }

    /// Each chain with its property.
    pub fn iter(&self) -> impl Iterator<Item = (u16, Chain)> {
        let places = self.pages.iter().flatten().flat_map(|p| p.owners.iter().zip(&p.chains));
        places.filter_map(|(&owner, chain)| Some((property(owner)?, *chain)))
    }

    /// Drops the empty pages.
    pub fn shrink(&mut self) {
        for page in &mut self.pages {
            let empty = page.take_if(|page| page.owners == [NOBODY; PAGE]);
            self.used -= usize::from(empty.is_some());
        }
    }

    /// How many places a sweep has to visit.
    pub fn size(&self) -> usize {
        self.used * PAGE
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.pages) + self.used * size_of::<Page>()
    }

    #[cold]
    fn add_page(&mut self, number: usize, filler: Record) -> &mut Page {
        self.pages.resize_with(self.pages.len().max(number + 1), || None);
        self.used += 1;
        let chains = [Chain { last: filler, other: filler }; PAGE];
        self.pages[number].insert(Box::new(Page { owners: [NOBODY; PAGE], chains }))
    }
}

fn property(owner: u16) -> Option<u16> {
    (owner & !ELSEWHERE).checked_sub(1)
}
