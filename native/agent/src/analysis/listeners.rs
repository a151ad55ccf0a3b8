//! The queue of checked events on their way to `Listeners.java`.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use heddle_core::action::Value;
use heddle_core::outcome::{Checked, Occurrence, Operand};
use heddle_session::Session;
use heddle_wire::layout;

/// Past this the analysis waits for the listeners.
const MAX_BYTES: usize = 4 << 20;
const EVENTS_PER_BATCH: usize = 64;

/// A listener may be waiting for a thread that is waiting for the analysis, so no wait is for ever.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Listeners {
    queue: Mutex<Queue>,
    changed: Condvar,
    /// The bytes that are queued or being delivered.
    bytes: AtomicUsize,
}

#[derive(Default)]
struct Queue {
    batches: VecDeque<Vec<u8>>,
    /// The size of the batch that Java has.
    taken: usize,
    pushed: u64,
    delivered: u64,
    abandoned: bool,
}

/// The listeners took nothing for too long, and get nothing more.
pub struct Stalled;

impl Listeners {
    pub fn push(&self, session: &Session, events: &[Checked]) {
        for events in events.chunks(EVENTS_PER_BATCH) {
            let mut batch = Encoder { session, out: Vec::new() };
            events.iter().for_each(|event| batch.checked(event));
            let mut queue = self.lock();
            if !queue.abandoned {
                self.bytes.fetch_add(batch.out.len(), Relaxed);
                queue.batches.push_back(batch.out);
                queue.pushed += 1;
                self.changed.notify_all();
            }
        }
    }

    /// Waits for a batch. Asking for one says that the one before has been delivered.
    pub fn next(&self) -> Vec<u8> {
        let mut queue = self.lock();
        if queue.taken > 0 {
            self.bytes.fetch_sub(std::mem::take(&mut queue.taken), Relaxed);
            queue.delivered += 1;
            self.changed.notify_all();
        }
        loop {
            if let Some(batch) = queue.batches.pop_front() {
                queue.taken = batch.len();
                return batch;
            }
            queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// Waits until the queue is of a reasonable size.
    pub fn throttle(&self) -> Result<(), Stalled> {
        let is_short = || self.bytes.load(Relaxed) <= MAX_BYTES;
        if is_short() { Ok(()) } else { self.wait(|_| is_short()) }
    }

    /// Waits until all that is queued now has been delivered.
    pub fn flush(&self) -> Result<(), Stalled> {
        let pushed = self.lock().pushed;
        self.wait(|queue| queue.delivered >= pushed)
    }

    fn wait(&self, done: impl Fn(&Queue) -> bool) -> Result<(), Stalled> {
        let mut queue = self.lock();
        while !done(&queue) && !queue.abandoned {
            let delivered = queue.delivered;
            let unmoved = |queue: &mut Queue| queue.delivered == delivered && !queue.abandoned;
            let woken = self.changed.wait_timeout_while(queue, PATIENCE, unmoved);
            let (guard, waited) = woken.unwrap_or_else(PoisonError::into_inner);
            queue = guard;
            if waited.timed_out() {
                self.bytes
                    .fetch_sub(queue.batches.drain(..).map(|batch| batch.len()).sum(), Relaxed);
                queue.abandoned = true;
                return Err(Stalled);
            }
        }
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Encoder<'a> {
    session: &'a Session,
    out: Vec<u8>,
}

impl Encoder<'_> {
    fn checked(&mut self, event: &Checked) {
        self.occurrence(event.property, &event.occurrence);
        self.int(event.slot);
        self.int(event.clock.len() as u32);
        for &time in &event.clock {
            self.long(time);
        }
        self.int(event.unordered_with.len() as u32);
        for earlier in &event.unordered_with {
            self.occurrence(event.property, earlier);
            // No slot, no clock, and nothing that it is unordered with.
            self.int(u32::MAX).int(0).int(0);
        }
    }

    fn occurrence(&mut self, property: u16, event: &Occurrence) {
        let property = &self.session.analysis().properties()[usize::from(property)];
        let at = self.session.names().location(event.site);
        let name = &property.events[usize::from(event.event)].name;
        let file = at.file.unwrap_or_default();
        for text in [&property.name, name, &*event.thread.name, &at.class, &at.method, &file] {
            self.text(text);
        }
        self.int(at.line.unwrap_or(u32::MAX));
        self.int(event.operands.len() as u32);
        for operand in &event.operands {
            self.text(&operand.label);
            self.value(operand);
        }
    }

    fn value(&mut self, operand: &Operand) {
        match (operand.value, operand.text.as_deref()) {
            (Value::Null, _) => self.int(layout::NULL),
            (Value::Bool(value), _) => self.int(layout::BOOLEAN).int(value.into()),
            (Value::Char(value), _) => self.int(layout::CHAR).int(value.into()),
            (Value::Int(value), _) => self.int(layout::LONG).long(value as u64),
            (Value::Float(bits), _) => self.int(layout::DOUBLE).long(bits),
            (Value::Text(_), Some(text)) => self.int(layout::STRING).text(text),
            _ => {
                let label = self.session.names().show_life(operand.value, None, operand.life);
                self.int(layout::STRING).text(&label)
            }
        };
    }

    fn int(&mut self, value: u32) -> &mut Self {
        self.out.extend(value.to_be_bytes());
        self
    }

    fn long(&mut self, value: u64) -> &mut Self {
        self.out.extend(value.to_be_bytes());
        self
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.int(text.len() as u32).out.extend(text.as_bytes());
        self
    }
}
