//! The JSON trace format that Perfetto and `chrome://tracing` open.
//!
//! A trace has no wall-clock times, so an event's time is its place in the log.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::reduction::Reduction;
use super::timeline::{Render, Stamped};
use crate::import::spelling;

/// Microseconds from one event to the next.
const PITCH: u64 = 10;
const DURATION: u64 = 8;

#[derive(Default)]
pub struct Perfetto {
    reduction: Reduction,
    flows: u64,
}

impl Render for Perfetto {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let process =
            json!({"ph": "M", "pid": 1, "name": "process_name", "args": {"name": "Heddle"}});
        write!(out, "{{\"traceEvents\":[\n{process}")
    }

    fn event(&mut self, event: &Stamped<'_>, out: &mut dyn Write) -> io::Result<()> {
        let mut emit = |record: Value| write!(out, ",\n{record}");
        // Track 1 would be taken for the process's main thread.
        let track = |lane: u64| lane + 1;
        let (tid, ts) = (track(event.thread.lane), event.index * PITCH);
        if event.introduces_thread {
            let args = json!({"name": event.thread.name});
            emit(json!({"ph": "M", "pid": 1, "tid": tid, "name": "thread_name", "args": args}))?;
        }
        let operands = event.operands.iter();
        let operands: Map<_, _> = operands.map(|(k, v)| (k.to_string(), json!(v))).collect();
        let site = spelling::place(&event.location, str::to_owned);
        emit(json!({
            "ph": "X", "pid": 1, "tid": tid, "ts": ts, "dur": DURATION,
            "name": event.name, "cat": event.property,
            "args": {"index": event.index, "site": site, "test": event.test, "operands": operands},
        }))?;
        for before in self.reduction.add(event) {
            if before.lane != event.thread.lane {
                self.flows += 1;
                let start = ("s", track(before.lane), before.index * PITCH + DURATION - 1);
                for (phase, tid, ts) in [start, ("f", tid, ts + 1)] {
                    emit(json!({
                        "ph": phase, "bp": "e", "pid": 1, "tid": tid, "ts": ts,
                        "id": self.flows, "name": "happens before", "cat": "order",
                    }))?;
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, complete: bool, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "\n],\"otherData\":{}}}", json!({"format": 1, "complete": complete}))
    }
}
