//! Runs the JMH benchmarks of the probes, plain and under the agent.

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde_json::Value;

use crate::column::Column;
use crate::figures::{markdown, number};
use crate::lab::{Lab, each, spec_options};

const SPECS: &[&str] = &["benches/workloads/specs/probes.toml"];

/// JMH starts a JVM for each benchmark, so its time-out is that of about this many runs.
const JVMS: u32 = 15;

#[derive(clap::Args)]
pub struct Args {
    /// A regular expression for the benchmarks' names
    #[arg(default_value = "Probes")]
    filter: String,

    /// Threads, which share the locks and variables
    #[arg(long, default_value_t = 1)]
    threads: u32,

    /// Timed iterations, after three of warm-up [default: 5]
    #[arg(long)]
    runs: Option<usize>,

    /// The length of an iteration
    #[arg(long, default_value = "200ms", value_parser = humantime::parse_duration)]
    time: Duration,
}

pub fn run(lab: &Lab, args: &Args) -> Result<()> {
    let mut rows = BTreeMap::<String, Vec<String>>::new();
    for column in [Column::Plain, Column::Async] {
        eprintln!("JMH, {}", column.name());
        for result in each(&jmh(lab, args, column)?) {
            let name = result["benchmark"].as_str().and_then(|it| it.rsplit('.').next());
            let name = name.context("JMH's result has no name")?;
            let metric = |key| result["primaryMetric"][key].as_f64().map(number);
            let error = metric("scoreError").map(|it| format!(" ± {it}")).unwrap_or_default();
            let row = rows.entry(name.into()).or_insert_with(|| vec![name.into()]);
            row.push(metric("score").unwrap_or_default() + &error);
        }
    }
    let title = format!("Nanoseconds a call ± JMH's 99.9% interval; threads: {}", args.threads);
    let rows: Vec<_> = rows.into_values().collect();
    print!("{}.\n\n{}", lab.describe()?, markdown(&title, &["Benchmark", "plain", "async"], &rows));
    Ok(())
}

/// JMH hands the arguments of its own JVM on to those that it starts.
fn jmh(lab: &Lab, args: &Args, column: Column) -> Result<Value> {
    let folder = lab.scratch()?;
    let mut options = spec_options(SPECS);
    options.push("fail-on=warning".into());
    let mut java = lab.java(column, &options, folder.path())?;
    let time = format!("{}ms", args.time.as_millis());
    java.arg(format!("-Dbench.jni={}", lab.library(true).display()));
    java.arg("-cp").arg(&lab.class_path).args(["org.openjdk.jmh.Main", &args.filter]);
    java.args([
        "-f",
        "1",
        "-foe",
        "true",
        "-w",
        &time,
        "-r",
        &time,
        "-t",
        &args.threads.to_string(),
    ]);
    java.args([
        "-wi",
        if lab.quick { "0" } else { "3" },
        "-i",
        &lab.runs(args.runs, 5).to_string(),
    ]);
    let done = lab.run(java.args(["-rf", "json", "-rff", "jmh.json"]), lab.timeout * JVMS)?;
    let Some(status) = done.status else { bail!("JMH timed out") };
    if !status.success() {
        done.stdout.iter().chain(&done.stderr).for_each(|line| eprintln!("    {}", line.text));
        bail!("JMH failed: {status}");
    }
    Ok(serde_json::from_slice(&fs::read(folder.path().join("jmh.json"))?)?)
}
