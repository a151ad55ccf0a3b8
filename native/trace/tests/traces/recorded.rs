use std::io::{self, Read, Seek, SeekFrom};

use heddle_core::Limits;
use heddle_core::action::{Action, ClassId, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value};
use heddle_core::names::{Definition, Location};
use heddle_session::Session;
use heddle_trace::{Consumer, Ending, Error, Filter, Recorder, Trace};

use crate::generate;
use crate::support::*;

pub const VERSION_1: &[u8] = include_bytes!("../fixtures/version-1.trace");

/// What the fixture holds: every record, step and value of version 1.
fn everything() -> Log {
    let (specs, mut log) = (specs(&[RACE, ITERATION]), Log::default());
    log.site(0, "shop.Cart", "add");
    log.site(70_000, "shop.Cart", "total");
    log.define(Definition::Class(ClassId(0), "java.util.ArrayList".into()));
    let native =
        Location { class: "java.lang.Thread".into(), library: true, ..Location::default() };
    let frames = vec![native, Location { file: Some("Shop.java".into()), ..Location::default() }];
    log.define(Definition::Stack { site: SiteId(0), thread_serial: 4, frames });
    log.name(0, "main");
    log.name(1, "wörker");
    log.act(ThreadId(1), Action::Test(Some(SiteId(70_000))));
    log.text(u64::MAX, "key");
    let values = [
        Value::Null,
        Value::Bool(true),
        Value::Bool(false),
        Value::Char(0xd800),
        Value::Int(i64::MIN),
        Value::Int(300),
        Value::Float(1.5f64.to_bits()),
        Value::Text(u64::MAX),
    ];
    for value in values {
        log.event(1, find(&specs, 1, "update"), 0, &[object(300), value]);
    }
    log.event(0, find(&specs, 0, "w"), 70_000, &[object(1)]);
    log.event(1, find(&specs, 0, "r"), 0, &[object(1)]);
    let update = SyncOp::UpdateBegin { before: 1, old: 2, new: 3, acquires: true, releases: false };
    let steps = [
        SyncOp::Acquire,
        SyncOp::Release,
        SyncOp::AcquireRelease,
        SyncOp::Replace,
        SyncOp::Read { value: u64::MAX },
        SyncOp::WriteBegin { before: 0, value: 1 },
        SyncOp::WriteEnd,
        update,
        SyncOp::WriteEnd,
        SyncOp::FieldWriteBegin { before: 4, value: 5 },
        SyncOp::WriteEnd,
        SyncOp::FieldRead { value: 5 },
    ];
    for (op, kind) in
        steps.into_iter().zip(Kind::ALL[..=Kind::Declared as usize].iter().copied().cycle())
    {
        log.sync(0, op, 2, kind, 0);
    }
    log.free(ObjectId(2));
    log.act(ThreadId(1), Action::Test(None));
    log.act(ThreadId(1), Action::End);
    log.define(Definition::Dropped(12));
    log.act(ThreadId(0), Action::Epoch(1));
    let (what, reason) = ("shop.Huge.run".into(), "too long".into());
    log.define(Definition::Skipped { what, reason, loses_actions: true });
    log.incomplete("the disk filled up");
    log
}

/// What version 2 added.
fn new_kinds() -> Log {
    let mut log = everything();
    log.sync(0, SyncOp::Release, 3, Kind::Finals, 0);
    log.sync(0, SyncOp::Acquire, 3, Kind::Sockets, 0);
    log
}

#[test]
fn version_2_still_reads() {
    let stored = include_bytes!("../fixtures/version-2.trace");
    let trace = open(stored).unwrap();
    assert_eq!(replay(stored, trace.specs()).unwrap(), (new_kinds(), Ending::Whole));
}

#[test]
fn version_1_still_reads() {
    let trace = open(VERSION_1).unwrap();
    assert_eq!(trace.specs(), specs(&[RACE, ITERATION]));
    assert_eq!(replay(VERSION_1, trace.specs()).unwrap(), (everything(), Ending::Whole));
}

#[test]
fn everything_comes_back_as_it_went_in() {
    let specs = specs(&[RACE, ITERATION]);
    assert_eq!(
        replay(&everything().record(&specs), &specs).unwrap(),
        (everything(), Ending::Whole)
    );
}

#[test]
fn a_trace_gives_the_live_report() {
    let specs = specs(&[RACE, ITERATION]);
    for seed in 0..40 {
        let (log, mut live) =
            (generate::run(seed, &specs, 200), Session::new(&specs, Limits::default()));
        log.play(&mut live);
        live.finish();
        let bytes = log.record(&specs);
        assert_eq!(check(&bytes, open(&bytes).unwrap().specs()), live.report(), "seed {seed}");
    }
}

#[test]
fn a_long_run_fills_many_compact_blocks() {
    let (specs, mut bytes) = (specs(&[RACE]), Vec::new());
    let log = generate::run(1, &specs, 40_000);
    let mut recorder = Recorder::new(&mut bytes, &specs, false);
    log.play(&mut recorder);
    recorder.finish();
    assert!((200_000..8 * log.0.len()).contains(&bytes.len()), "{}", bytes.len());
    assert!(replay(&bytes, &specs).unwrap() == (log, Ending::Whole));
}

/// Whatever is read of `damaged` is a prefix of the run, and the damage is placed at or before `at`.
fn assert_reads_a_prefix(damaged: &[u8], at: usize, whole: &Log) -> usize {
    match replay(damaged, &specs(&[RACE])) {
        Ok((Log(mut read), Ending::Damaged(damage))) => {
            let offset = format!("byte offset {}", damage.offset);
            assert!(matches!(read.pop(), Some(Entry::Incomplete(why)) if why.contains(&offset)));
            assert!(whole.0.starts_with(&read));
            assert!((at.saturating_sub(300)..=at).contains(&(damage.offset as usize)), "{damage}");
            read.len()
        }
        Ok(_) => panic!("damage at {at} went unnoticed"),
        Err(_) => 0,
    }
}

#[test]
fn a_cut_or_flipped_trace_is_read_as_far_as_it_is_whole() {
    let specs = specs(&[RACE]);
    let log = generate::run(2, &specs, 60);
    let bytes = log.record(&specs);
    let mut read = Vec::new();
    for at in 0..bytes.len() {
        read.push(assert_reads_a_prefix(&bytes[..at], at, &log));
        let mut flipped = bytes.clone();
        // Not the lowest bit of the version: an older one reads these records alike.
        flipped[at] ^= 1 << ((at + 4) % 8);
        assert_eq!(assert_reads_a_prefix(&flipped, at, &log), read[at]);
    }
    assert!(read.is_sorted() && read.last() == Some(&log.0.len()));
    assert_reads_a_prefix(&[&bytes[..], b"more"].concat(), bytes.len(), &log);
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let mut bytes = VERSION_1.to_vec();
    bytes[8] = 4;
    let error = open(&bytes).err().unwrap().to_string();
    assert!(error.contains("format version 4") && error.contains("versions 1 to 3"), "{error}");
}

#[test]
fn huge_ids_neither_size_tables_nor_change_the_result() {
    let (specs, mut log) = (specs(&[RACE]), Log::default());
    for thread in [u32::MAX, u32::MAX - 1] {
        log.name(thread, "far");
        log.sync(thread, SyncOp::Release, u32::MAX, Kind::Locks, u32::MAX);
        log.event(thread, find(&specs, 0, "w"), u32::MAX, &[object(u32::MAX - 1)]);
    }
    let mut session = Session::new(&specs, Limits::default());
    let ending =
        open(&log.record(&specs)).unwrap().replay(&specs, &Filter::default(), &mut session);
    assert_eq!(ending.unwrap(), Ending::Whole);
    assert_eq!(session.report().properties[0].unordered_events, 1);
    assert!(session.bytes() < 1 << 20);
}

#[test]
fn a_full_disk_is_kept_as_an_error_and_leaves_a_prefix() {
    let (specs, mut disk) = (specs(&[RACE]), vec![0; 100_000]);
    let mut recorder = Recorder::new(&mut disk[..], &specs, false);
    assert!(recorder.error().is_none());
    generate::run(3, &specs, 30_000).play(&mut recorder);
    recorder.finish();
    assert_eq!(recorder.error().unwrap().kind(), io::ErrorKind::WriteZero);
    let report = check(&disk, &specs);
    assert!(!report.complete && report.trace.sync_actions > 1000);
}

/// Gives a byte at a time, and cannot seek.
pub struct Pipe<'a>(pub &'a [u8]);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.by_ref().take(1).read(buffer)
    }
}

impl Seek for Pipe<'_> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}

#[test]
fn a_pipe_gives_one_replay() {
    let (mut trace, mut log) = (Trace::open(Pipe(VERSION_1)).unwrap(), Log::default());
    let specs = trace.specs().to_vec();
    assert_eq!(trace.replay(&specs, &Filter::default(), &mut log).unwrap(), Ending::Whole);
    assert_eq!(log, everything());
    assert!(matches!(trace.replay(&specs, &Filter::default(), &mut log), Err(Error::Pipe)));
}
