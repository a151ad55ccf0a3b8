//! One JSON object for each event.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::timeline::{Render, Stamped};

pub struct JsonLines;

#[derive(Serialize)]
struct Line<'a> {
    format: u32,
    index: u64,
    property: &'a str,
    event: &'a str,
    thread: &'a str,
    thread_id: u64,
    class: &'a str,
    method: &'a str,
    file: Option<&'a str>,
    line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    test: Option<&'a str>,
    operands: BTreeMap<&'a str, &'a str>,
    epoch: u32,
    slot: u32,
    clock: BTreeMap<u32, u64>,
}

impl Render for JsonLines {
    fn event(&mut self, event: &Stamped<'_>, out: &mut dyn Write) -> io::Result<()> {
        let clock = event.view.entries().chain([event.stamp]);
        let line = Line {
            format: 1,
            index: event.index,
            property: event.property,
            event: event.name,
            thread: &event.thread.name,
            thread_id: event.thread.serial,
            class: &event.location.class,
            method: &event.location.method,
            file: event.location.file.as_deref(),
            line: event.location.line,
            test: event.test.as_deref(),
            operands: event.operands.iter().map(|(label, value)| (*label, &**value)).collect(),
            epoch: event.thread.epoch,
            slot: event.stamp.slot,
            clock: clock.map(|stamp| (stamp.slot, stamp.time)).collect(),
        };
        serde_json::to_writer(&mut *out, &line)?;
        out.write_all(b"\n")
    }
}
