//! One thread's records: a chain of chunks with one writer and one reader.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::*};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use heddle_core::action::ThreadId;

use super::chunk::Chunk;

/// Chunks start small, since there may be a million threads, and double up to a thread's share.
const SMALLEST: usize = 28;
const LARGEST: usize = 4096;

pub struct Stream {
    pub id: ThreadId,
    pub serial: u64,
    /// Never contended: the reader takes the first link once, and only the writer knows the last.
    first: Mutex<Option<Arc<Link>>>,
    last: Mutex<Option<Arc<Link>>>,
    /// The position up to which the analysis has checked.
    checked: AtomicU64,
    /// What the thread has done without logging it. It adds to these directly.
    counts: Box<[AtomicU64]>,
}

struct Link {
    chunk: Chunk,
    next: OnceLock<Arc<Link>>,
}

pub struct Reader {
    stream: Arc<Stream>,
    link: Option<Arc<Link>>,
    /// The furthest link that has been seen, so that finding the end does not walk the backlog.
    furthest: Option<Arc<Link>>,
    position: u64,
}

impl Stream {
    pub(super) fn new(id: ThreadId, serial: u64, counters: usize) -> Self {
        let (first, last) = (Mutex::new(None), Mutex::new(None));
        let counts = std::iter::repeat_with(AtomicU64::default).take(counters).collect();
        Stream { id, serial, first, last, checked: AtomicU64::new(0), counts }
    }

    /// For Java.
    pub fn counts_address(&self) -> usize {
        self.counts.as_ptr().expose_provenance()
    }

    pub fn is_checked(&self, position: u64) -> bool {
        self.checked.load(Acquire) >= position
    }

    pub(super) fn is_drained(&self) -> bool {
        let last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        last.as_ref().is_none_or(|link| self.is_checked(link.chunk.end()))
    }

    /// Seals the last chunk and returns the address of a new one. `share` is in words.
    pub(super) fn extend(&self, words: usize, share: usize, account: &Arc<AtomicUsize>) -> usize {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let (start, size) =
            last.as_ref().map_or((0, 0), |it| (it.chunk.end(), it.chunk.capacity()));
        let size = (size * 2).min(share).clamp(SMALLEST, LARGEST).max(words);
        let chunk = Chunk::new(size, start, Some(account.clone()));
        let link = Arc::new(Link { chunk, next: OnceLock::new() });
        let address = link.chunk.address();
        match last.replace(link.clone()) {
            Some(sealed) => drop(sealed.next.set(link)),
            None => *self.first.lock().unwrap_or_else(PoisonError::into_inner) = Some(link),
        }
        address
    }
}

impl Reader {
    pub(super) fn new(stream: Arc<Stream>) -> Self {
        Reader { stream, link: None, furthest: None, position: 0 }
    }

    pub fn thread(&self) -> ThreadId {
        self.stream.id
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The position after the last record that has been published.
    pub fn end(&mut self) -> u64 {
        self.advance();
        while let Some(next) = self.furthest.as_ref().and_then(|link| link.next.get()) {
            self.furthest = Some(next.clone());
        }
        self.furthest.as_ref().map_or(0, |link| link.chunk.end())
    }

    /// The next published records, up to the end of their chunk.
    pub fn unread(&mut self) -> &[u64] {
        self.advance();
        let chunk = self.link.as_ref().map(|link| &link.chunk);
        chunk.map_or(&[], |chunk| &chunk.published()[(self.position - chunk.start) as usize..])
    }

    /// All published records that have yet to be read, a chunk at a time.
    pub fn all_unread(&self) -> impl Iterator<Item = &[u64]> {
        let links = std::iter::successors(self.link.as_ref(), |link| link.next.get());
        let read = |link: &Link| self.position.saturating_sub(link.chunk.start) as usize;
        links.filter_map(move |link| link.chunk.published().get(read(link)..))
    }

    pub fn add_counts(&self, totals: &mut Vec<u64>) {
        totals.resize(self.stream.counts.len(), 0);
        totals.iter_mut().zip(&self.stream.counts).for_each(|(all, own)| *all += own.load(Relaxed));
    }

    pub fn consume(&mut self, words: usize) {
        self.position += words as u64;
    }

    /// Lets the writer know how far the analysis has got.
    pub fn acknowledge(&self) {
        self.stream.checked.store(self.position, Release);
    }

    /// Passes over the chunks that are sealed and read, which frees them.
    fn advance(&mut self) {
        if self.link.is_none() {
            self.link = self.stream.first.try_lock().ok().and_then(|mut first| first.take());
            self.furthest.clone_from(&self.link);
        }
        while let Some(next) = self.link.as_ref().and_then(|link| link.next.get())
            && next.chunk.start == self.position
        {
            let next = Some(next.clone());
            // Left behind, it would keep every chunk after it alive.
            if self.furthest.as_ref().is_some_and(|it| it.chunk.start < self.position) {
                self.furthest.clone_from(&next);
            }
            self.link = next;
        }
    }
}
