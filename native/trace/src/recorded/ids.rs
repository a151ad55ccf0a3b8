//! Keeps a file's ids small, since the analysis sizes its tables by them.

use std::collections::HashMap;

/// Gives each id of a file an id for the analysis.
///
/// An id stays as it is, so that reports number objects as the live run did, unless it lies far
/// past all that were seen before. Then it borrows a small one.
pub struct Ids {
    slots: Vec<Slot>,
    borrowed: HashMap<u32, u32>,
    returned: Vec<u32>,
    /// Ids below this stay as they are. Each new id raises it by a bounded step.
    allowance: usize,
    live: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Free,
    Own,
    Lent,
}

/// How sparse the ids of a file may be and still stay as they are.
const SPARSENESS: usize = 8;

impl Ids {
    pub fn new(allowance: usize) -> Self {
        Ids {
            slots: Vec::new(),
            borrowed: HashMap::new(),
            returned: Vec::new(),
            allowance,
            live: 0,
        }
    }

    #[inline]
    fn get(&self, id: u32) -> Option<u32> {
        match self.slots.get(id as usize) {
            Some(Slot::Own) => Some(id),
            _ if self.borrowed.is_empty() => None,
            _ => self.borrowed.get(&id).copied(),
        }
    }

    #[inline]
    pub fn get_or_add(&mut self, id: u32) -> u32 {
        self.get(id).unwrap_or_else(|| self.add(id))
    }

    pub fn remove(&mut self, id: u32) {
        let Some(local) = self.get(id) else { return };
        if self.slots[local as usize] == Slot::Lent {
            self.borrowed.remove(&id);
            self.returned.push(local);
        }
        self.slots[local as usize] = Slot::Free;
        self.live -= 1;
    }

    fn add(&mut self, id: u32) -> u32 {
        self.live += 1;
        let index = id as usize;
        if index < self.allowance + SPARSENESS * self.live {
            if index >= self.slots.len() {
                self.slots.resize(index + 1, Slot::Free);
            }
            if self.slots[index] == Slot::Free {
                self.slots[index] = Slot::Own;
                return id;
            }
        }
        let local = self.spare();
        self.slots[local as usize] = Slot::Lent;
        self.borrowed.insert(id, local);
        local
    }

    fn spare(&mut self) -> u32 {
        while let Some(local) = self.returned.pop() {
            if self.slots[local as usize] == Slot::Free {
                return local;
            }
        }
        self.slots.push(Slot::Free);
        self.slots.len() as u32 - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_ids_stay_as_they_are() {
        let mut ids = Ids::new(4);
        assert!((0..1000).all(|id| ids.get_or_add(id * 2) == id * 2));
    }

    #[test]
    fn any_ids_stay_small_stable_and_distinct() {
        let mut rng = fastrand::Rng::with_seed(1);
        let pool: Vec<u32> = (0..40).chain((0..40).map(|_| rng.u32(..))).collect();
        let (mut ids, mut model) = (Ids::new(8), HashMap::new());
        for _ in 0..20_000 {
            let id = pool[rng.usize(..pool.len())];
            if rng.bool() {
                ids.remove(id);
                model.remove(&id);
                continue;
            }
            let local = ids.get_or_add(id);
            assert!(local < 1000);
            assert!(model.iter().all(|(&other, &theirs)| (other == id) == (theirs == local)));
            model.insert(id, local);
        }
    }
}
