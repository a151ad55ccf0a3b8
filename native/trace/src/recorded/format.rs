//! The layout of a recorded trace, which `docs/traces.md` describes.

pub const MAGIC: [u8; 8] = *b"\x89HEDDLE\n";
/// Each version has all of the one before. Version 2 added the kinds `finals` and `sockets`; version 3
/// the kinds after those, and the records from `PREDICTS` on.
pub const VERSION: u32 = 3;

/// A block starts with its payload's length and checksum, each four bytes, little-endian.
pub const BLOCK_HEADER: usize = 8;
/// The writer ends a block at the first record that reaches this size.
pub const BLOCK_TARGET: usize = 64 << 10;
/// The reader takes a longer block for damage.
pub const BLOCK_LIMIT: usize = 16 << 20;
/// Longer names and texts are cut, and so are deeper stacks, so that every record fits a block.
pub const TEXT_LIMIT: usize = 8 << 10;
pub const FRAME_LIMIT: usize = 512;

/// Covers the length too, so that a run of zeros is not a block.
pub fn checksum(payload: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&(payload.len() as u32).to_le_bytes());
    hasher.update(payload);
    hasher.finalize()
}

/// The first byte of a record.
pub mod record {
    pub const SPEC: u8 = 1;
    /// Ends the specs.
    pub const START: u8 = 2;
    /// Ends the trace.
    pub const FINISH: u8 = 3;
    /// Names the thread of the actions that follow.
    pub const THREAD: u8 = 4;
    pub const NAME: u8 = 5;
    pub const END: u8 = 6;
    pub const EVENT: u8 = 7;
    pub const TEST: u8 = 8;
    pub const NO_TEST: u8 = 9;
    pub const EPOCH: u8 = 10;
    pub const FREE: u8 = 11;
    pub const TEXT: u8 = 12;
    pub const SITE: u8 = 13;
    pub const CLASS: u8 = 14;
    pub const STACK: u8 = 15;
    pub const SKIPPED: u8 = 16;
    pub const DROPPED: u8 = 17;
    pub const INCOMPLETE: u8 = 18;
    /// Among the specs: the run has hints.
    pub const PREDICTS: u8 = 19;
    pub const BLIND: u8 = 20;
    pub const NOT_BLIND: u8 = 21;
    pub const TASK: u8 = 22;
    pub const WORKER: u8 = 23;
    pub const INITIALIZING: u8 = 24;
    pub const LAP: u8 = 25;
    pub const TIME: u8 = 26;
    pub const HAND_OVER: u8 = 27;
    pub const UNLOGGED: u8 = 28;
    /// From here up, a step of synchronization: `SYNC + 16 * step + kind`.
    pub const SYNC: u8 = 96;
}

pub mod step {
    pub const ACQUIRE: u8 = 0;
    pub const RELEASE: u8 = 1;
    pub const ACQUIRE_RELEASE: u8 = 2;
    pub const REPLACE: u8 = 3;
    pub const READ: u8 = 4;
    pub const WRITE_BEGIN: u8 = 5;
    pub const UPDATE_BEGIN: u8 = 6;
    pub const FIELD_WRITE_BEGIN: u8 = 7;
    pub const FIELD_READ: u8 = 8;
    pub const WRITE_END: u8 = 9;
}

/// The first byte of an operand.
pub mod value {
    pub const NULL: u8 = 0;
    pub const OBJECT: u8 = 1;
    pub const FALSE: u8 = 2;
    pub const TRUE: u8 = 3;
    pub const CHAR: u8 = 4;
    pub const INT: u8 = 5;
    pub const FLOAT: u8 = 6;
    pub const TEXT: u8 = 7;
}

/// The flags that start a location. What is not new is as in the location before.
pub mod location {
    pub const NEW_CLASS: u8 = 1;
    pub const NEW_METHOD: u8 = 2;
    pub const NEW_FILE: u8 = 4;
    pub const HAS_FILE: u8 = 8;
    pub const HAS_LINE: u8 = 16;
    pub const LIBRARY: u8 = 32;
}
