//! Containers addressed by small integers, whose size is known in constant time.

use std::collections::HashMap;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use smallvec::{Array, SmallVec};

use crate::action::ObjectId;

/// An index into one kind of container: see [`id!`].
pub trait Id: Copy {
    fn at(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares an [`Id`]. It counts from 1, so that an `Option` of it is four bytes too.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(std::num::NonZeroU32);

        impl $crate::store::Id for $name {
            #[inline(always)]
            fn at(index: usize) -> Self {
                let number = std::num::NonZeroU32::new((index as u32).wrapping_add(1));
                Self(number.expect("memory runs out before the ids do"))
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    };
}
pub(crate) use id;

/// Values with stable ids, which are used again after removal.
pub struct Slab<I, T> {
    slots: Vec<Option<T>>,
    vacant: Vec<I>,
}

impl<I, T> Default for Slab<I, T> {
    fn default() -> Self {
        Slab { slots: Vec::new(), vacant: Vec::new() }
    }
}

impl<I: Id, T> Slab<I, T> {
    #[inline(always)]
    pub fn insert(&mut self, value: T) -> I {
        self.insert_with(|| value)
    }

    /// Builds the value in its slot, where `insert` may build it on the stack and copy it.
    #[inline(always)]
    pub fn insert_with(&mut self, make: impl FnOnce() -> T) -> I {
        let id = self.vacant.pop().unwrap_or_else(|| self.grow());
        let slot = &mut self.slots[id.index()];
        // The slot is vacant, which the compiler cannot know: this spares the code to drop it.
        std::mem::forget(slot.replace(make()));
        id
    }

    #[inline]
    pub fn remove(&mut self, id: I) -> Option<T> {
        self.vacant.push(id);
        self.slots[id.index()].take()
    }

    pub fn contains(&self, id: I) -> bool {
        matches!(self.slots.get(id.index()), Some(Some(_)))
    }

    pub fn len(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// One more than the highest index.
    pub fn bound(&self) -> usize {
        self.slots.len()
    }

    /// A default value for each id there is now.
    pub fn table<V: Clone + Default>(&self) -> Table<I, V> {
        Table(vec![V::default(); self.bound()], PhantomData)
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> {
        let slots = self.slots.iter().enumerate();
        slots.filter_map(|(index, slot)| Some((I::at(index), slot.as_ref()?)))
    }

    /// Also arranges for the lowest ids to be used first, so that the slab can shrink.
    pub fn retain(&mut self, mut keep: impl FnMut(I, &mut T) -> bool) {
        let used = self.slots.len();
        for (index, slot) in self.slots.iter_mut().enumerate() {
            if slot.as_mut().is_some_and(|value| !keep(I::at(index), value)) {
                *slot = None;
            }
        }
        self.slots.truncate(self.slots.iter().rposition(Option::is_some).map_or(0, |i| i + 1));
        self.vacant.clear();
        let indices = (0..self.slots.len()).rev();
        self.vacant.extend(indices.filter(|&index| self.slots[index].is_none()).map(I::at));
        // The next round is likely to need as much as the last.
        if self.slots.capacity() > 2 * used {
            self.slots.shrink_to(used);
            self.vacant.shrink_to(used);
        }
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.slots) + vec_bytes(&self.vacant)
    }

    #[inline]
    fn grow(&mut self) -> I {
        if self.slots.len() == self.slots.capacity() {
            // Doubling would overshoot a memory budget by too much.
            self.slots.reserve_exact(self.slots.len() / 4 + 8);
        }
        self.slots.push(None);
        I::at(self.slots.len() - 1)
    }
}

impl<I: Id, T> Index<I> for Slab<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        self.slots[id.index()].as_ref().expect("an id outlived its value")
    }
}

impl<I: Id, T> IndexMut<I> for Slab<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        self.slots[id.index()].as_mut().expect("an id outlived its value")
    }
}

/// What a sweep notes about each id of a [`Slab`].
#[derive(Clone)]
pub struct Table<I, V = bool>(Vec<V>, PhantomData<I>);

impl<I: Id, V> Table<I, V> {
    /// With those that were vacant.
    pub fn ids(&self) -> impl Iterator<Item = I> + use<I, V> {
        (0..self.0.len()).map(I::at)
    }
}

impl<I: Id, V> Index<I> for Table<I, V> {
    type Output = V;

    #[inline(always)]
    fn index(&self, id: I) -> &V {
        &self.0[id.index()]
    }
}

impl<I: Id, V> IndexMut<I> for Table<I, V> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut V {
        &mut self.0[id.index()]
    }
}

/// A map from objects to ids. A range of objects that it never held costs next to nothing.
pub struct IdMap<I> {
    pages: Vec<Option<Box<Page<I>>>>,
    used: usize,
}

const PAGE: usize = 512;

type Page<I> = [Option<I>; PAGE];

impl<I> Default for IdMap<I> {
    fn default() -> Self {
        IdMap { pages: Vec::new(), used: 0 }
    }
}

impl<I: Id> IdMap<I> {
    #[inline(always)]
    pub fn get(&self, ObjectId(object): ObjectId) -> Option<I> {
        self.pages.get(object as usize / PAGE)?.as_ref()?[object as usize % PAGE]
    }

    #[inline(always)]
    pub fn insert(&mut self, ObjectId(object): ObjectId, id: I) {
        let number = object as usize / PAGE;
        if self.pages.len() <= number {
            self.pages.resize(number + 1, None);
        }
        let page = self.pages[number].get_or_insert_with(|| {
            self.used += 1;
            Box::new([None; PAGE])
        });
        page[object as usize % PAGE] = Some(id);
    }

    #[inline(always)]
    pub fn remove(&mut self, ObjectId(object): ObjectId) -> Option<I> {
        self.pages.get_mut(object as usize / PAGE)?.as_mut()?[object as usize % PAGE].take()
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.pages) + self.used * size_of::<Page<I>>()
    }
}

/// The table's entry for a dense id.
#[inline]
pub fn entry<T: Default>(table: &mut Vec<T>, id: u32) -> &mut T {
    #[cold]
    fn grow<T: Default>(table: &mut Vec<T>, len: usize) {
        table.resize_with(len, T::default);
    }
    let index = id as usize;
    if index >= table.len() {
        grow(table, index + 1);
    }
    &mut table[index]
}

pub fn vec_bytes<T>(vec: &Vec<T>) -> usize {
    vec.capacity() * size_of::<T>()
}

pub fn spilled_bytes<A: Array>(vec: &SmallVec<A>) -> usize {
    if vec.spilled() { vec.capacity() * size_of::<A::Item>() } else { 0 }
}

pub fn map_bytes<K, V, S>(map: &HashMap<K, V, S>) -> usize {
    map.capacity() * (size_of::<(K, V)>() + 1) * 8 / 7
}

/// The positions of a mask's set bits, ascending.
pub fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(bit)
    })
}
