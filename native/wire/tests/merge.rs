//! Records, from their words to the actions that a sink gets.

use heddle_core::action::*;
use heddle_wire::layout::{ACQUIRE, EVENT, ID_SHIFT, KIND_SHIFT, NAME};
use heddle_wire::{Encoder, Fed, MAX_ID, Malformed, Merger, Stop, Wait};

const A: ThreadId = ThreadId(0);
const B: ThreadId = ThreadId(1);
const C: ThreadId = ThreadId(2);
const X: ObjectId = ObjectId(3);

#[derive(Debug, Default, PartialEq)]
struct Transcript(Vec<String>);

impl Sink for Transcript {
    fn act(&mut self, thread: ThreadId, action: Action<'_>) {
        self.0.push(format!("{thread:?} {action:?}"));
    }

    fn free(&mut self, id: ObjectId) {
        self.0.push(format!("free {id:?}"));
    }

    fn text(&mut self, hash: u64, text: &str) {
        self.0.push(format!("text {hash} {text}"));
    }
}

/// Feeds an encoder's streams, each from where it last stopped.
#[derive(Default)]
struct Rig {
    encoder: Encoder,
    merger: Merger,
    sink: Transcript,
    fed: [usize; 3],
}

impl Rig {
    fn feed(&mut self, thread: ThreadId) -> Stop {
        let at = &mut self.fed[thread.0 as usize];
        let words = &self.encoder.words(thread)[*at..];
        let Fed { consumed, stop } = self.merger.feed(thread, words, &mut self.sink).unwrap();
        *at += consumed;
        stop
    }

    fn force(&mut self, thread: ThreadId) {
        self.merger.force(thread, &self.encoder.words(thread)[self.fed[thread.0 as usize]..]);
    }

    fn assert_delivered(&self, actions: &[(ThreadId, Action<'_>)]) {
        let mut expected = Transcript::default();
        actions.iter().for_each(|&(thread, action)| expected.act(thread, action));
        assert_eq!(self.sink, expected);
    }
}

fn step(op: SyncOp) -> Action<'static> {
    Action::Sync { op, var: X, kind: Kind::Volatile, site: SiteId(5) }
}

fn name(serial: u64) -> Action<'static> {
    Action::Name { serial, name: "worker" }
}

fn every_record(sink: &mut impl Sink) {
    use SyncOp::*;
    sink.act(A, Action::Name { serial: u64::MAX, name: "na\u{ef}ve \u{1f9f5} thread" });
    for op in [
        Acquire,
        Release,
        AcquireRelease,
        Replace,
        Read { value: u64::MAX },
        FieldRead { value: 2 },
        WriteBegin { before: 3, value: 4 },
        FieldWriteBegin { before: 5, value: 6 },
        UpdateBegin { before: 7, old: 8, new: 9, acquires: true, releases: false },
        UpdateBegin { before: 7, old: 8, new: 9, acquires: false, releases: true },
        WriteEnd,
    ] {
        sink.act(A, step(op));
    }
    let site = SiteId((1 << 23) - 1);
    sink.act(A, Action::Sync { op: Acquire, var: X, kind: Kind::Declared, site });
    let operands = &[
        Value::Null,
        Value::Object { id: ObjectId(MAX_ID), class: ClassId((1 << 24) - 1) },
        Value::Bool(true),
        Value::Char(0xffff),
        Value::Int(-1),
        Value::Int(i64::MIN),
        Value::Float(1.5f64.to_bits()),
        Value::Text(77),
    ];
    sink.text(77, "four");
    sink.act(A, Action::Event(Event { property: 0xfedc, event: 63, site, operands }));
    for action in [Action::Test(Some(site)), Action::Test(None), Action::Epoch(9), Action::End] {
        sink.act(A, action);
    }
}

#[test]
fn every_record_comes_back_as_it_was_written() {
    let (mut rig, mut expected) = (Rig::default(), Transcript::default());
    every_record(&mut rig.encoder);
    every_record(&mut expected);
    assert_eq!(rig.feed(A), Stop::Ended);
    assert_eq!((rig.sink, rig.fed[0]), (expected, rig.encoder.words(A).len()));
    assert_eq!(rig.merger.sync_actions(), [0, 0, 10, 0, 0, 0, 0, 0, 1, 0, 0]);
}

#[test]
fn a_step_waits_for_earlier_tickets() {
    let mut rig = Rig::default();
    rig.encoder.act(A, step(SyncOp::Release));
    rig.encoder.pass(C, X, 2);
    rig.encoder.act(B, step(SyncOp::Acquire));
    for other in [A, C] {
        assert_eq!(rig.feed(B), Stop::Waiting(Wait::Ticket { var: X, ticket: 3 }));
        assert_eq!(rig.feed(other), Stop::Drained);
    }
    assert_eq!(rig.feed(B), Stop::Drained);
    rig.assert_delivered(&[(A, step(SyncOp::Release)), (B, step(SyncOp::Acquire))]);
}

#[test]
fn tickets_wrap() {
    let mut rig = Rig::default();
    rig.encoder.pass(A, X, u32::MAX);
    rig.feed(A);
    rig.encoder.act(A, step(SyncOp::Release));
    rig.encoder.act(B, step(SyncOp::Acquire));
    assert_eq!(rig.feed(B), Stop::Waiting(Wait::Ticket { var: X, ticket: 0 }));
    assert_eq!([rig.feed(A), rig.feed(B)], [Stop::Drained; 2]);
    assert_eq!((rig.sink.0.len(), rig.merger.late()), (2, 0));
}

#[test]
fn after_tells_a_thread_to_come_from_one_that_is_gone() {
    let mut rig = Rig::default();
    rig.encoder.act(A, name(1));
    rig.encoder.after(C, A);
    rig.encoder.act(A, Action::End);
    rig.encoder.act(A, name(2));
    rig.encoder.act(A, Action::Epoch(1));
    rig.encoder.after(B, A);
    let waiting = Stop::Waiting(Wait::Thread(A));
    assert_eq!([rig.feed(B), rig.feed(C)], [waiting; 2]);
    assert_eq!(rig.feed(A), Stop::Ended);
    assert_eq!(rig.feed(B), waiting);
    assert_eq!([rig.feed(A), rig.feed(B), rig.feed(C)], [Stop::Drained; 3]);
}

#[test]
fn force_gives_up_on_one_after() {
    let mut rig = Rig::default();
    rig.encoder.act(A, name(1));
    rig.encoder.after(B, A);
    rig.encoder.after(B, A);
    for stop in [Stop::Waiting(Wait::Thread(A)), Stop::Drained] {
        rig.force(B);
        assert_eq!(rig.feed(B), stop);
    }
}

#[test]
fn force_closes_only_the_first_hole() {
    let mut rig = Rig::default();
    rig.encoder.lose_ticket(X);
    rig.encoder.act(A, step(SyncOp::Release));
    rig.encoder.act(B, step(SyncOp::Acquire));
    rig.feed(A);
    rig.force(B);
    assert_ne!(rig.feed(B), Stop::Drained);
    assert_eq!([rig.feed(A), rig.feed(B)], [Stop::Drained; 2]);
    rig.assert_delivered(&[(A, step(SyncOp::Release)), (B, step(SyncOp::Acquire))]);
}

#[test]
fn late_steps_neither_block_nor_acquire() {
    let mut rig = Rig::default();
    rig.encoder.act(A, step(SyncOp::Acquire));
    rig.encoder.act(A, step(SyncOp::AcquireRelease));
    rig.encoder.act(B, step(SyncOp::Release));
    rig.encoder.act(A, step(SyncOp::Replace));
    rig.force(B);
    assert_eq!([rig.feed(B), rig.feed(A)], [Stop::Drained; 2]);
    let release = step(SyncOp::Release);
    rig.assert_delivered(&[(B, release), (A, release), (A, step(SyncOp::Replace))]);
    assert_eq!(rig.merger.late(), 2);
}

#[test]
fn a_malformed_record_is_named_after_the_good_ones_are_delivered() {
    let (acquire, event) = (u64::from(ACQUIRE), u64::from(EVENT) | 1 << ID_SHIFT);
    let cases: [(&[u64], Malformed); 6] = [
        (&[0], Malformed::Tag(0)),
        (&[acquire], Malformed::Cut),
        (&[acquire | 15 << KIND_SHIFT, 0], Malformed::Kind(15)),
        (&[acquire | u64::MAX << ID_SHIFT, 0], Malformed::Id(u32::MAX)),
        (&[event, 99], Malformed::Operand(99)),
        (&[NAME.into(), 1, u64::MAX], Malformed::Cut),
    ];
    for (bad, cause) in cases {
        let mut rig = Rig::default();
        rig.encoder.act(A, Action::Epoch(1));
        let words = [rig.encoder.words(A), bad].concat();
        let error = rig.merger.feed(A, &words, &mut rig.sink).unwrap_err();
        assert_eq!((error.consumed, error.cause), (1, cause));
        rig.assert_delivered(&[(A, Action::Epoch(1))]);
    }
}

#[test]
fn damaged_words_never_panic() {
    let mut encoder = Encoder::new();
    every_record(&mut encoder);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let mut words = encoder.words(A).to_vec();
        for _ in 0..3 {
            // The bits left alone would give legal ids that take long to make room for.
            let at = rng.usize(..words.len());
            words[at] ^= 1 << [rng.u32(..44), rng.u32(60..64)][rng.usize(..2)];
        }
        let words = &words[rng.usize(..2)..rng.usize(2..words.len())];
        let mut merger = Merger::new();
        merger.force(A, words);
        let fed = merger.feed(A, words, &mut Transcript::default());
        assert!(fed.map_or_else(|error| error.consumed, |fed| fed.consumed) <= words.len());
    }
}
