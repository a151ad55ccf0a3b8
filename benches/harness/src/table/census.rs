//! The counts of one round, from a recorded run that is not timed.

use std::process::Command;

use anyhow::Result;
use serde_json::Value;

use crate::column::Column;
use crate::lab::{Failure, Lab, each, path_option};
use crate::program::Program;

pub struct Census {
    pub threads: u64,
    pub events: u64,
    pub sync_actions: u64,
    pub t_mon: Option<bool>,
    pub faulty_pairs: Result<u64, Failure>,
}

impl Census {
    /// Takes a program of one round.
    pub fn take(lab: &Lab, program: &Program) -> Result<Result<Census, Failure>> {
        let folder = lab.scratch()?;
        let trace = folder.path().join("run.trace");
        let record = [path_option("record", &trace)];
        let sample = match lab.measure_with(program, Column::Async, &[], &record)? {
            Ok(sample) => sample,
            Err(failure) => return Ok(Err(failure)),
        };
        let report = &sample.report;
        let properties = || each(&report["properties"]);
        let mut stats = Command::new(lab.binaries.join("heddle"));
        stats.args(["stats", "--json", "--no-minimize"]).arg(&trace);
        Ok(Ok(Census {
            threads: report["trace"]["threads"].as_u64().unwrap_or(0),
            events: sample.events(),
            sync_actions: report["trace"]["sync_actions"].as_u64().unwrap_or(0),
            t_mon: properties().try_fold(true, |all, it| Some(it["t_mon"].as_bool()? && all)),
            // Counting takes three replays, and there is nothing to count in an ordered trace.
            faulty_pairs: match properties().all(|it| it["ordered"] == true) {
                true => Ok(0),
                false => faulty_pairs(lab, &mut stats)?,
            },
        }))
    }
}

fn faulty_pairs(lab: &Lab, stats: &mut Command) -> Result<Result<u64, Failure>> {
    let done = lab.run(stats, lab.timeout)?;
    if done.status.is_none() {
        return Ok(Err(Failure::TimedOut));
    }
    done.stderr.iter().for_each(|line| eprintln!("    {}", line.text));
    let json: String = done.stdout.iter().map(|line| line.text.as_str()).collect();
    let stats: Value = serde_json::from_str(&json).unwrap_or_default();
    Ok(stats["faulty_pairs"].as_u64().ok_or(Failure::Failed))
}
