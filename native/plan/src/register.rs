//! Numbers names by a 64-bit hash, for as long as a class loader has a use for them.
//!
//! A name that no loader holds lingers for a while: the analysis may have yet to see its last
//! events, and a class that is loaded again gets its old numbers back.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::LoaderId;
use crate::meter::{Meter, Share};

/// As many linger as were ever held at once, so that a whole application can be deployed again, or
/// else this many.
const MIN_LINGERING: usize = 1 << 13;

pub struct Register {
    unused: RangeInclusive<u32>,
    names: FxHashMap<u64, Name>,
    held: FxHashMap<LoaderId, FxHashSet<u64>>,
    /// Oldest first. Each keeps its name as a loader does.
    lingering: VecDeque<u64>,
    holds: usize,
    most_holds: usize,
    share: Share,
}

struct Name {
    number: u32,
    keepers: u32,
}

impl Register {
    pub fn new(numbers: RangeInclusive<u32>, meter: &Meter) -> Register {
        Register {
            unused: numbers,
            names: FxHashMap::default(),
            held: FxHashMap::default(),
            lingering: VecDeque::new(),
            holds: 0,
            most_holds: 0,
            share: meter.share(0),
        }
    }

    /// `define` is given a number that is new. `None` if none is left.
    pub fn number(&mut self, hash: u64, loader: LoaderId, define: impl FnOnce(u32)) -> Option<u32> {
        let name = match self.names.entry(hash) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let number = self.unused.next()?;
                define(number);
                new.insert(Name { number, keepers: 0 })
            }
        };
        let number = name.number;
        if self.held.entry(loader).or_default().insert(hash) {
            name.keepers += 1;
            self.holds += 1;
            self.most_holds = self.most_holds.max(self.holds);
            self.measure();
        }
        Some(number)
    }

    /// Lets go of a loader's names, and returns the numbers of those that have lingered long enough.
    pub fn release(&mut self, loader: LoaderId) -> Vec<u32> {
        let hashes = self.held.remove(&loader).unwrap_or_default();
        self.holds -= hashes.len();
        self.lingering.extend(hashes);
        let excess = self.lingering.len().saturating_sub(self.most_holds.max(MIN_LINGERING));
        let let_go = |hash| {
            let Entry::Occupied(mut name) = self.names.entry(hash) else { return None };
            name.get_mut().keepers -= 1;
            (name.get().keepers == 0).then(|| name.remove().number)
        };
        let gone = self.lingering.drain(..excess).filter_map(let_go).collect();
        self.measure();
        gone
    }

    fn measure(&mut self) {
        let names = self.names.capacity() * (size_of::<(u64, Name)>() + 1);
        let loaders = self.held.capacity() * size_of::<(LoaderId, FxHashSet<u64>)>();
        self.share.set(names + loaders + (2 * self.holds + self.lingering.capacity()) * 8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_goes_some_time_after_its_last_loader() {
        let mut register = Register::new(0..=u32::MAX, &Meter::default());
        let mut load = |loader, hash| register.number(hash, LoaderId(loader), drop).unwrap();
        let [own, shared] = [load(1, 10), load(1, 11)];
        assert_eq!(load(2, 11), shared);
        assert!(register.release(LoaderId(1)).is_empty());
        assert_eq!(register.number(10, LoaderId(3), drop), Some(own));
        register.release(LoaderId(3));

        let later = (100..100 + MIN_LINGERING as u64).flat_map(|each| {
            register.number(each, LoaderId(each), drop);
            register.release(LoaderId(each))
        });
        assert_eq!(later.collect::<Vec<_>>(), [own]);
    }

    #[test]
    fn a_large_application_keeps_its_numbers_when_it_is_deployed_again() {
        let count = 3 * MIN_LINGERING as u32;
        let mut register = Register::new(1..=count, &Meter::default());
        for loader in (1..5).map(LoaderId) {
            assert!((0..count).all(|hash| register.number(hash.into(), loader, drop).is_some()));
            register.release(loader);
        }
    }
}
