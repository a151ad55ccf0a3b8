//! Containers addressed by small integers, whose size is known in constant time.

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

use smallvec::{Array, SmallVec};

/// The index of nothing.
pub const NONE: u32 = u32::MAX;

/// Values with stable indices, which are used again after removal.
pub struct Slab<T> {
    slots: Vec<Option<T>>,
    vacant: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Slab { slots: Vec::new(), vacant: Vec::new() }
    }
}

impl<T> Slab<T> {
    #[inline(always)]
    pub fn insert(&mut self, value: T) -> u32 {
        self.insert_with(|| value)
    }

    /// Builds the value in its slot, where `insert` may build it on the stack and copy it.
    #[inline(always)]
    pub fn insert_with(&mut self, make: impl FnOnce() -> T) -> u32 {
        let index = self.vacant.pop().unwrap_or_else(|| self.grow());
        let slot = &mut self.slots[index as usize];
        // The slot is vacant, which the compiler cannot know: this spares the code to drop it.
        std::mem::forget(slot.replace(make()));
        index
    }

    #[inline]
    pub fn remove(&mut self, index: u32) -> Option<T> {
        self.vacant.push(index);
        self.slots[index as usize].take()
    }

    pub fn contains(&self, index: u32) -> bool {
        matches!(self.slots.get(index as usize), Some(Some(_)))
    }

    pub fn len(&self) -> usize {
        self.slots.len() - self.vacant.len()
    }

    /// One more than the highest index.
    pub fn bound(&self) -> usize {
        self.slots.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &T)> {
        (0..).zip(&self.slots).filter_map(|(index, slot)| Some((index, slot.as_ref()?)))
    }

    /// Also arranges for the lowest indices to be used first, so that the slab can shrink.
    pub fn retain(&mut self, mut keep: impl FnMut(u32, &mut T) -> bool) {
        let used = self.slots.len();
        for (index, slot) in (0..).zip(&mut self.slots) {
            if slot.as_mut().is_some_and(|value| !keep(index, value)) {
                *slot = None;
            }
        }
        self.slots.truncate(self.slots.iter().rposition(Option::is_some).map_or(0, |i| i + 1));
        self.vacant.clear();
        let indices = (0..self.slots.len() as u32).rev();
        self.vacant.extend(indices.filter(|&index| self.slots[index as usize].is_none()));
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
    fn grow(&mut self) -> u32 {
        if self.slots.len() == self.slots.capacity() {
            // Doubling would overshoot a memory budget by too much.
            self.slots.reserve_exact(self.slots.len() / 4 + 8);
        }
        self.slots.push(None);
        self.slots.len() as u32 - 1
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        self.slots[index as usize].as_ref().expect("an index outlived its value")
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        self.slots[index as usize].as_mut().expect("an index outlived its value")
    }
}

/// A map from dense ids to indices. A range of ids that it never held costs next to nothing.
#[derive(Default)]
pub struct IdMap {
    pages: Vec<Option<Box<[u32; PAGE]>>>,
    used: usize,
}

const PAGE: usize = 512;

impl IdMap {
    #[inline(always)]
    pub fn get(&self, id: u32) -> Option<u32> {
        let page = self.pages.get(id as usize / PAGE)?.as_ref()?;
        Some(page[id as usize % PAGE]).filter(|&index| index != NONE)
    }

    #[inline(always)]
    pub fn insert(&mut self, id: u32, index: u32) {
        let number = id as usize / PAGE;
        if self.pages.len() <= number {
            self.pages.resize(number + 1, None);
        }
        let page = self.pages[number].get_or_insert_with(|| {
            self.used += 1;
            Box::new([NONE; PAGE])
        });
        page[id as usize % PAGE] = index;
    }

    #[inline(always)]
    pub fn remove(&mut self, id: u32) -> Option<u32> {
        let page = self.pages.get_mut(id as usize / PAGE)?.as_mut()?;
        Some(std::mem::replace(&mut page[id as usize % PAGE], NONE)).filter(|&index| index != NONE)
    }

    pub fn bytes(&self) -> usize {
        vec_bytes(&self.pages) + self.used * size_of::<[u32; PAGE]>()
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
