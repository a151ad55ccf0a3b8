//! The small traces that `check`, `export` and `stats` are tested on.

use heddle_core::action::{
    Action, ClassId, Event, Kind, ObjectId, Sink, SiteId, SyncOp, ThreadId, Value,
};
use heddle_core::names::{Definition, Location};
use heddle_spec::Spec;
use heddle_trace::Recorder;

use crate::support::Sandbox;

pub const HOSTILE: &str = "\"]; e0 -> e0 \\N <b>&lt;|(\x1b[2J\n";

const RACE: &str = r#"
dependent = [["r", "w"], ["w", "w"]]
events.r.bind = { x = "arg0" }
events.w.bind = { x = "arg0" }
"#;

const CLOSING: &str = r#"
name = "closing"
forbid = "write* (close write | exit)"
events.close = { call = "shop.Log.close()", bind = { log = "target" } }
events.exit = { exit = true }
events.write = { call = "shop.Log.write(..)", bind = { log = "target" }, capture = ["arg0"], creates = true }
"#;

/// Holds `race.toml`, a `racy.std` with one race, and a `run.trace` in which a thread with a hostile
/// name writes to a log, and `main` closes it after taking a lock from that thread.
pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("race.toml", RACE);
    sandbox.write("closing.toml", CLOSING);
    sandbox.write("racy.std", "T0|w(x)|1\nT0|fork(T1)|2\nT1|r(x)|3\nT0|w(x)|4\n");
    sandbox.write("run.trace", recorded());
    sandbox
}

/// The last block holds the close.
pub fn recorded() -> Vec<u8> {
    let (specs, mut bytes) = ([Spec::parse("closing", CLOSING).unwrap()], Vec::new());
    let mut recorder = Recorder::new(&mut bytes, &specs, false);
    for (site, method) in (0..).zip(["sell", "lambda$leave$0", "count"]) {
        let (class, method, file) = ("shop.Cart".into(), method.into(), Some("Cart.java".into()));
        let location = Location { class, method, file, line: Some(10 + site), library: false };
        recorder.define(&Definition::Site(SiteId(site), location));
    }
    recorder.define(&Definition::Class(ClassId(0), "shop.Log".into()));
    let (worker, main) = (ThreadId(0), ThreadId(1));
    let sync =
        |op, var, kind, site| Action::Sync { op, var: ObjectId(var), kind, site: SiteId(site) };
    let event = |name: &str, site, operands| {
        let event = specs[0].property.events.iter().position(|event| event.name == name).unwrap();
        Action::Event(Event { property: 0, event: event as u16, site: SiteId(site), operands })
    };
    let operands = [Value::Object { id: ObjectId(7), class: ClassId(0) }, Value::Text(1)];

    recorder.act(worker, Action::Name { serial: 1, name: HOSTILE });
    recorder.act(main, Action::Name { serial: 2, name: "main" });
    recorder.text(1, HOSTILE);
    recorder.act(worker, event("write", 0, &operands));
    recorder.act(worker, sync(SyncOp::Release, 0, Kind::Monitors, 0));
    recorder.act(worker, sync(SyncOp::Release, 1, Kind::Volatile, 2));
    recorder.act(main, sync(SyncOp::Acquire, 0, Kind::Monitors, 1));
    recorder.act(main, sync(SyncOp::Release, 0, Kind::Monitors, 2));
    recorder.flush();
    recorder.act(main, event("close", 1, &operands[..1]));
    recorder.finish();
    bytes
}

pub fn json(sandbox: &Sandbox, name: &str) -> serde_json::Value {
    serde_json::from_str(&sandbox.read(name)).unwrap()
}
