//! Vector clocks.

use super::Stamp;
use crate::store::vec_bytes;

/// Clocks grow by whole blocks, so that their loops have no remainder.
pub const BLOCK: usize = 8;

/// Each method that may allocate adds what it took to `bytes`.
#[derive(Default)]
pub struct Flat(Vec<[u64; BLOCK]>);

impl Flat {
    /// The time of each slot, or 0.
    #[inline]
    pub fn times(&self) -> &[u64] {
        self.0.as_flattened()
    }

    #[inline]
    pub fn raise(&mut self, stamp: Stamp, bytes: &mut usize) {
        let slot = stamp.slot as usize;
        if self.0.len() <= slot / BLOCK {
            self.resize(slot / BLOCK + 1, bytes);
        }
        let time = &mut self.0[slot / BLOCK][slot % BLOCK];
        *time = stamp.time.max(*time);
    }

    #[inline]
    pub fn copy(&mut self, other: &Flat, bytes: &mut usize) {
        if self.0.len() != other.0.len() {
            self.resize(other.0.len(), bytes);
        }
        match (&mut self.0[..], &other.0[..]) {
            // Spares the commonest width a call to `memcpy`.
            ([ours], [theirs]) => *ours = *theirs,
            (ours, theirs) => ours.copy_from_slice(theirs),
        }
    }

    #[inline]
    pub fn join(&mut self, other: &Flat, bytes: &mut usize) {
        if self.0.len() < other.0.len() {
            self.resize(other.0.len(), bytes);
        }
        for (ours, theirs) in self.0.iter_mut().zip(&other.0) {
            *ours = std::array::from_fn(|slot| later(ours[slot], theirs[slot]));
        }
    }

    #[cold]
    fn resize(&mut self, blocks: usize, bytes: &mut usize) {
        *bytes -= vec_bytes(&self.0);
        self.0.reserve_exact(blocks.saturating_sub(self.0.len()));
        self.0.resize(blocks, [0; BLOCK]);
        *bytes += vec_bytes(&self.0);
    }
}

/// The maximum of two times below 2^63. Baseline x86-64 vectorizes this, but has no 64-bit compare.
#[inline]
fn later(a: u64, b: u64) -> u64 {
    let lead = a.wrapping_sub(b) as i64;
    a.wrapping_sub((lead & (lead >> 63)) as u64)
}
