//! Keeps the numbers of one run, such as sites and indexes, from the rewriter. It is given
//! placeholders, so that its output serves every run, and they are filled in afterwards.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::classfile::integers;
use crate::{Error, Result};

/// Where sites and indexes begin. Smaller values stand for themselves, since they need no constant.
pub const FIRST: u32 = 128;

/// A placeholder is the position of its number, under a high half that marks it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark(u16);

#[derive(Debug, PartialEq)]
pub struct Numbers {
    mark: Mark,
    values: Vec<i32>,
    positions: FxHashMap<i32, i32>,
}

impl Mark {
    /// One that no constant of the class has.
    pub fn for_class(bytes: &[u8]) -> Result<Mark> {
        let taken: FxHashSet<_> = integers(bytes)?.into_iter().map(|(_, it)| high(it)).collect();
        (1..u16::MAX).find(|mark| !taken.contains(mark)).map(Mark).ok_or(Error::Malformed)
    }
}

impl Numbers {
    pub(crate) fn new(mark: Mark) -> Numbers {
        Numbers { mark, values: Vec::new(), positions: FxHashMap::default() }
    }

    pub(crate) fn placeholder(&mut self, value: i32) -> i32 {
        if value.unsigned_abs() < FIRST {
            return value;
        }
        let position = *self.positions.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as i32 - 1
        });
        (i32::from(self.mark.0) << 16).wrapping_add(position)
    }

    pub fn fill_in(&self, class: &mut [u8]) -> Result<()> {
        for (at, constant) in integers(class)? {
            if high(constant) == self.mark.0 {
                let value =
                    self.values.get(usize::from(constant as u16)).ok_or(Error::Malformed)?;
                class[at..at + 4].copy_from_slice(&value.to_be_bytes());
            }
        }
        Ok(())
    }
}

fn high(value: i32) -> u16 {
    (value >> 16) as u16
}
