//! Reads and writes whose probes overlap, so that values have to tell which came first.
//!
//! Lone writes carry no value, so `before` is the only source of the value that a variable held as
//! its windows opened. The order is exact only if no other step fell between the load of `before`
//! and the step that reports it.

mod field;
mod flow;
mod histories;
mod search;
mod set;
mod volatile;

use rustc_hash::FxHashMap;

use super::clock::{Clocks, Past};
use crate::action::{ObjectId, SyncOp, ThreadId};
use field::Field;
use histories::Effect;
use volatile::Volatile;

#[derive(Default)]
pub struct Accesses {
    /// Only the variables that have a write in flight.
    volatiles: FxHashMap<ObjectId, Volatile>,
    fields: FxHashMap<ObjectId, Field>,
    open_writes: usize,
    conflicts: u64,
}

impl Accesses {
    /// Opens the window of a write by a thread with this `past`. False if `op` begins none.
    pub fn begin(
        &mut self,
        thread: ThreadId,
        op: SyncOp,
        var: ObjectId,
        past: &Past,
        clocks: &mut Clocks,
    ) -> bool {
        match op {
            SyncOp::WriteBegin { before, value } => {
                let effect = Effect { before, old: None, new: value };
                let volatile = self.volatiles.entry(var).or_default();
                volatile.begin(thread, effect, false, Some(clocks.share(past)));
            }
            SyncOp::UpdateBegin { before, old, new, acquires, releases } => {
                let effect = Effect { before, old: Some(old), new };
                let volatile = self.volatiles.entry(var).or_default();
                volatile.begin(thread, effect, acquires, releases.then(|| clocks.share(past)));
            }
            SyncOp::FieldWriteBegin { before, value } => {
                self.fields.entry(var).or_default().begin(
                    thread,
                    before,
                    value,
                    clocks.share(past),
                );
            }
            _ => return false,
        }
        self.open_writes += 1;
        true
    }

    /// Closes the thread's window, and has it `acquire` the writes that its update read.
    pub fn end(
        &mut self,
        thread: ThreadId,
        var: ObjectId,
        released: &mut Past,
        clocks: &mut Clocks,
        acquire: impl FnMut(&Past, &mut Clocks),
    ) {
        self.open_writes -= 1;
        if let Some(volatile) = self.volatiles.get_mut(&var) {
            self.conflicts += u64::from(volatile.end(thread, released, clocks, acquire));
            if volatile.is_quiet() {
                self.volatiles.remove(&var);
            }
        }
        if let Some(field) = self.fields.get_mut(&var) {
            field.end(thread, clocks);
        }
    }

    /// Adds to `released` the writes in flight that must have happened for a read to see `value`.
    pub fn read(&mut self, var: ObjectId, value: u64, released: &mut Past, clocks: &mut Clocks) {
        if let Some(volatile) = self.volatiles.get_mut(&var) {
            self.conflicts += u64::from(volatile.read(value, released, clocks));
        }
    }

    /// What a read of a plain field that saw `value` follows.
    pub fn read_field(&mut self, var: ObjectId, value: u64, clocks: &Clocks) -> Option<&Past> {
        let (past, conflict) = self.fields.get(&var)?.read(value, clocks);
        self.conflicts += u64::from(conflict);
        past
    }

    /// A release that gave no value may have changed the variable under the writes in flight.
    #[inline]
    pub fn overwrite(&mut self, var: ObjectId, released: &mut Past, clocks: &mut Clocks) {
        if self.open_writes != 0 {
            self.overwrite_open(var, released, clocks);
        }
    }

    #[inline]
    pub fn free(&mut self, var: ObjectId, clocks: &mut Clocks) {
        if !self.volatiles.is_empty()
            && let Some(volatile) = self.volatiles.remove(&var)
        {
            volatile.discard(clocks);
        }
        if !self.fields.is_empty()
            && let Some(field) = self.fields.remove(&var)
        {
            field.discard(clocks);
        }
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// The tables, and an estimate for the writes in flight, of which a thread has one at most.
    pub fn bytes(&self) -> usize {
        const OPEN_WRITE_BYTES: usize = 1024;
        self.volatiles.capacity() * size_of::<(ObjectId, Volatile)>()
            + self.fields.capacity() * size_of::<(ObjectId, Field)>()
            + self.open_writes * OPEN_WRITE_BYTES
    }

    #[inline(never)]
    fn overwrite_open(&mut self, var: ObjectId, released: &mut Past, clocks: &mut Clocks) {
        if let Some(volatile) = self.volatiles.get_mut(&var) {
            volatile.overwrite(released, clocks);
        }
    }
}
