//! What the program's threads touch: their streams, and the supply of ids. Nothing here takes a lock.

mod chunk;
mod ids;
mod samples;
mod stream;

use std::sync::Arc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::*};
use std::thread::{self, Thread};
use std::time::Duration;

use crossbeam_queue::SegQueue;
use heddle_core::action::ThreadId;
use heddle_core::thin::LapId;
use heddle_options::Overflow;

pub use ids::Ids;
pub use samples::Samples;
pub use stream::{Reader, Stream};

use crate::native::MAX_RECORD;
use chunk::Chunk;

/// How long a blocked thread sleeps before it looks again, for each thread that is blocked. A crowd
/// that looked as often as one thread does would leave the analysis no processor.
const PAUSE: Duration = Duration::from_micros(200);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

pub struct Capture {
    pub ids: Ids,
    pub samples: Samples,
    /// Woken when there is a backlog.
    pub analyst: OnceLock<Thread>,
    overflow: Overflow,
    budget: usize,
    /// The bytes in chunks.
    used: Arc<AtomicUsize>,
    opened: SegQueue<Reader>,
    free_threads: SegQueue<ThreadId>,
    threads: AtomicUsize,
    next_thread: AtomicU32,
    next_serial: AtomicU64,
    next_lap: AtomicU64,
    /// The laps that the analysis has yet to hear of.
    laps: SegQueue<(LapId, ThreadId)>,
    /// How many counts each stream has.
    counters: usize,
    waiting: AtomicUsize,
    closed: AtomicBool,
    refused_ids: AtomicBool,
    /// Takes every thread's records once the analysis has stopped. Nobody reads it.
    void: Chunk,
    pub void_stream: Stream,
}

impl Capture {
    /// `budget` is for the chunks, in bytes.
    pub fn new(budget: usize, max_ids: usize, counters: usize, overflow: Overflow) -> Self {
        Capture {
            ids: Ids::new(max_ids),
            samples: Samples::new(),
            analyst: OnceLock::new(),
            overflow,
            budget,
            used: Arc::default(),
            opened: SegQueue::new(),
            free_threads: SegQueue::new(),
            threads: AtomicUsize::new(0),
            next_thread: AtomicU32::new(0),
            next_serial: AtomicU64::new(1),
            next_lap: AtomicU64::new(1),
            laps: SegQueue::new(),
            counters,
            waiting: AtomicUsize::new(0),
            closed: AtomicBool::new(false),
            refused_ids: AtomicBool::new(false),
            void: Chunk::new(MAX_RECORD + 8, 0, None),
            void_stream: Stream::new(ThreadId(0), 0, counters),
        }
    }

    /// The analysis keeps the stream alive until it has read its end. `None` once it has stopped.
    pub fn open(&self) -> Option<Arc<Stream>> {
        if self.is_closed() {
            return None;
        }
        let id = self
            .free_threads
            .pop()
            .unwrap_or_else(|| ThreadId(self.next_thread.fetch_add(1, Relaxed)));
        let stream =
            Arc::new(Stream::new(id, self.next_serial.fetch_add(1, Relaxed), self.counters));
        self.threads.fetch_add(1, Relaxed);
        self.opened.push(Reader::new(stream.clone()));
        Some(stream)
    }

    /// `None` once they have run out.
    pub fn new_lap(&self, stream: Option<&Stream>) -> Option<LapId> {
        let lap = LapId(self.next_lap.fetch_add(1, Relaxed));
        if let Some(stream) = stream.filter(|_| !self.is_closed()) {
            self.laps.push((lap, stream.id));
        }
        (lap <= heddle_wire::MAX_LAP).then_some(lap)
    }

    pub fn next_lap(&self) -> Option<(LapId, ThreadId)> {
        self.laps.pop()
    }

    /// The address of a chunk with room for `words`, or `None` if the action is to be dropped.
    /// Only the stream's own thread calls this.
    pub fn next_chunk(&self, stream: Option<&Stream>, words: usize) -> Option<usize> {
        let mut blocked = None;
        loop {
            let Some(stream) = stream.filter(|_| !self.is_closed()) else {
                return Some(self.void.address());
            };
            let used = self.used.load(Relaxed);
            // A thread without a backlog always gets a chunk. Otherwise idle threads, which hold
            // theirs for as long as they like, could leave nothing to wait for.
            if used < self.budget || stream.is_drained() {
                if used > self.budget / 8 {
                    self.wake();
                }
                // The chunks that threads are filling take half of the budget at most.
                let share = self.budget / 2 / 8 / self.threads.load(Relaxed).max(1);
                return Some(stream.extend(words, share, &self.used));
            }
            self.wake();
            if self.overflow == Overflow::Drop {
                return None;
            }
            blocked.get_or_insert_with(|| self.wait());
            self.pause();
        }
    }

    /// `None` if the memory cap allows no more. Only the `last_try` waits for the ids of objects that
    /// are known to be dead.
    pub fn new_id(&self, last_try: bool) -> Option<u64> {
        let mut blocked = None;
        loop {
            let returning = self.ids.has_dead();
            match self.ids.take() {
                Some(id) => return Some(id),
                None if !last_try || self.is_closed() => return None,
                None if !returning => {
                    self.refused_ids.store(true, Relaxed);
                    return None;
                }
                None if self.overflow == Overflow::Drop => return None,
                None => {
                    blocked.get_or_insert_with(|| self.wait());
                    self.wake();
                    self.pause();
                }
            }
        }
    }

    /// Counts the caller as waiting for the analysis, until the result is dropped.
    pub fn wait(&self) -> impl Drop {
        struct Waiting<'a>(&'a AtomicUsize);
        impl Drop for Waiting<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Relaxed);
            }
        }
        self.waiting.fetch_add(1, Relaxed);
        Waiting(&self.waiting)
    }

    /// What the threads' streams take besides their chunks.
    pub fn stream_bytes(&self) -> usize {
        self.threads.load(Relaxed) * (size_of::<Stream>() + self.counters * size_of::<u64>())
    }

    /// Whether the analysis is holding the program up, or making it drop actions.
    pub fn is_pressed(&self) -> bool {
        self.waiting.load(Relaxed) > 0 || self.bytes() >= self.budget
    }

    pub fn has_refused_ids(&self) -> bool {
        self.refused_ids.load(Relaxed)
    }

    pub fn next_reader(&self) -> Option<Reader> {
        self.opened.pop()
    }

    /// The stream has been read to its end.
    pub fn retire(&self, thread: ThreadId) {
        self.threads.fetch_sub(1, Relaxed);
        self.free_threads.push(thread);
    }

    /// From now on records go nowhere, and no thread waits.
    pub fn close(&self) {
        self.closed.store(true, Release);
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Acquire)
    }

    pub fn bytes(&self) -> usize {
        self.used.load(Relaxed)
    }

    /// Lets time pass for a caller that [waits](Self::wait).
    pub fn pause(&self) {
        thread::sleep(LONGEST_PAUSE.min(PAUSE * self.waiting.load(Relaxed) as u32));
    }

    fn wake(&self) {
        if let Some(analyst) = self.analyst.get() {
            analyst.unpark();
        }
    }
}
