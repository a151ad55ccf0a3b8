//! What ten times the events, objects or short-lived threads cost in time and memory.

use anyhow::{Result, ensure};

use crate::column::Column;
use crate::figures::{MIB, count, markdown, median, number, yes_no};
use crate::lab::{Failure, Lab, Sample};
use crate::workloads::{self, RESOURCE_SPECS};

/// A heap that is free to grow would hide the agent's memory behind the collector's choices.
const HEAP: [&str; 3] = ["-Xms128m", "-Xmx128m", "-XX:+AlwaysPreTouch"];

#[derive(clap::Args)]
pub struct Args {
    /// What grows. Threads are virtual, and need a --jdk of 21 or newer
    #[arg(long, short, value_delimiter = ',', default_value = "events,objects,threads")]
    #[arg(value_parser = ["events", "objects", "threads"])]
    workloads: Vec<String>,

    /// JVMs of each size [default: 3]
    #[arg(long)]
    runs: Option<usize>,
}

pub fn run(lab: &Lab, args: &Args) -> Result<()> {
    let (mut rows, mut failed) = (Vec::new(), false);
    for name in &args.workloads {
        let size = match name.as_str() {
            "events" => 5_000_000,
            "objects" => 500_000,
            _ => 100_000,
        } / if lab.quick { 100 } else { 1 };
        for column in [Column::Plain, Column::Async] {
            let sizes = format!("{} → {}", count(size), count(size * 10));
            let mut row = vec![name.clone(), sizes, column.name().into()];
            match measure(lab, name, size, column, lab.runs(args.runs, 3))? {
                Ok(sizes) => {
                    failed |= !sizes.iter().flatten().all(Sample::is_complete);
                    row.extend(figures(&sizes));
                }
                Err(failure) => {
                    failed |= failure == Failure::Failed;
                    row.push(failure.name().into());
                }
            }
            rows.push(row);
        }
    }
    let header =
        ["Of", "Sizes", "Run", "Work and drain (s)", "Process (s)", "Peak (MiB)", "Complete"];
    print!("{}.\n\n{}", lab.describe()?, markdown("Ten times as many", &header, &rows));
    ensure!(!failed, "some runs failed or lost actions");
    Ok(())
}

fn measure(
    lab: &Lab,
    name: &str,
    size: u64,
    column: Column,
    runs: usize,
) -> Result<Result<[Vec<Sample>; 2], Failure>> {
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        for (size, samples) in [size, size * 10].into_iter().zip(&mut samples) {
            let program = workloads::single(name, RESOURCE_SPECS, size);
            match lab.measure_with(&program, column, &HEAP, &[])? {
                Ok(sample) => samples.push(sample),
                Err(failure) => return Ok(Err(failure)),
            }
        }
    }
    Ok(Ok(samples))
}

fn figures(sizes: &[Vec<Sample>; 2]) -> [String; 4] {
    let growth = |measure: fn(&Sample) -> f64| {
        let [small, large] =
            sizes.each_ref().map(|it| median(it.iter().map(measure)).unwrap_or(0.0));
        format!("{} → {} ({}×)", number(small), number(large), number(large / small))
    };
    [
        growth(|sample| sample.warm + sample.exit),
        growth(|sample| sample.whole),
        growth(|sample| sample.peak_bytes / MIB),
        yes_no(Some(sizes.iter().flatten().all(Sample::is_complete))),
    ]
}
