//! A block of memory that one Java thread fills with records while the analysis reads behind it.

use std::alloc::{self, Layout};
use std::ptr::NonNull;
use std::slice;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::native::{CHUNK_CAPACITY, CHUNK_HEADER, CHUNK_USED};

pub struct Chunk {
    words: NonNull<u64>,
    capacity: usize,
    /// The position of its first record in the stream.
    pub start: u64,
    account: Option<Arc<AtomicUsize>>,
}

// SAFETY: the chunk owns its memory. Shared access reads the atomic count, and words below it.
unsafe impl Send for Chunk {}
// SAFETY: as above.
unsafe impl Sync for Chunk {}

impl Chunk {
    /// Its size stands in `account` for as long as it lives.
    pub fn new(capacity: usize, start: u64, account: Option<Arc<AtomicUsize>>) -> Chunk {
        let layout = Self::layout(capacity);
        // SAFETY: the layout is not empty, and the header lies inside the allocation.
        let words = unsafe {
            let words = NonNull::new(alloc::alloc(layout).cast::<u64>());
            let words = words.unwrap_or_else(|| alloc::handle_alloc_error(layout));
            words.add(CHUNK_USED).write(0);
            words.add(CHUNK_CAPACITY).write(capacity as u64);
            words
        };
        if let Some(account) = &account {
            account.fetch_add(layout.size(), Ordering::Relaxed);
        }
        Chunk { words, capacity, start, account }
    }

    /// For Java, which knows the header from `Native.java`.
    pub fn address(&self) -> usize {
        self.words.as_ptr().expose_provenance()
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The position after the last published record.
    pub fn end(&self) -> u64 {
        self.start + self.published().len() as u64
    }

    pub fn published(&self) -> &[u64] {
        // SAFETY: Java writes the count with a release store, after the words that it covers, and
        // never writes those words again.
        unsafe {
            let used =
                AtomicU64::from_ptr(self.words.add(CHUNK_USED).as_ptr()).load(Ordering::Acquire);
            slice::from_raw_parts(
                self.words.add(CHUNK_HEADER).as_ptr(),
                self.capacity.min(used as usize),
            )
        }
    }

    fn layout(capacity: usize) -> Layout {
        Layout::array::<u64>(CHUNK_HEADER + capacity).expect("a chunk is small")
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        let layout = Self::layout(self.capacity);
        if let Some(account) = &self.account {
            account.fetch_sub(layout.size(), Ordering::Relaxed);
        }
        // SAFETY: allocated with this layout. Java has moved on to a later chunk, or has ended.
        unsafe { alloc::dealloc(self.words.as_ptr().cast(), layout) }
    }
}
