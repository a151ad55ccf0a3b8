//! What ten times the events, objects or short-lived threads cost in time and memory.

use anyhow::Result;

use crate::bounds::{self, Breaches};
use crate::column::Column;
use crate::figures::{MIB, against, count, markdown, median, number, yes_no};
use crate::lab::{Failure, Lab, Sample, collections};
use crate::workloads::{self, RESOURCE_SPECS};

/// A heap that is free to grow would hide the agent's memory behind the collector's choices.
const HEAP: [&str; 3] = ["-Xms128m", "-Xmx128m", "-XX:+AlwaysPreTouch"];

/// The most times as long that ten times the size should take. It is shown, and fails nothing.
const TARGET: f64 = 13.0;

/// The runs at the size, and those at ten times the size.
type Sizes = [Vec<Sample>; 2];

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
    let mut breaches = Breaches::default();
    for name in &args.workloads {
        let size = match name.as_str() {
            "events" => 5_000_000,
            "objects" => 500_000,
            _ => 100_000,
        } / if lab.quick { 100 } else { 1 };
        let mut plain = Sizes::default();
        for column in [Column::Plain, Column::Async] {
            let sizes = format!("{} → {}", count(size), count(size * 10));
            let mut row = vec![name.clone(), sizes, column.name().into()];
            match measure(lab, name, size, column, lab.runs(args.runs, 3))? {
                Ok(sizes) => {
                    failed |= !sizes.iter().flatten().all(Sample::is_complete);
                    row.extend(figures(&sizes));
                    if column == Column::Plain {
                        plain = sizes;
                    } else {
                        row.extend(judge(name, &plain, &sizes, &mut breaches));
                    }
                }
                Err(failure) => {
                    failed |= failure == Failure::Failed;
                    row.push(failure.name().into());
                }
            }
            rows.push(row);
        }
    }
    let header = [
        "Of",
        "Sizes",
        "Run",
        "Work and drain (s)",
        "Process (s)",
        "Peak (MiB)",
        "Complete",
        "Time target",
        "Memory bound",
    ];
    print!("{}.\n\n{}", lab.describe()?, markdown("Ten times as many", &header, &rows));
    breaches.enforce(&[(failed, "some runs failed or lost actions")])
}

fn measure(
    lab: &Lab,
    name: &str,
    size: u64,
    column: Column,
    runs: usize,
) -> Result<Result<Sizes, Failure>> {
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

/// Adds the breaches, and returns the cells for the target and the bound.
fn judge(name: &str, plain: &Sizes, watched: &Sizes, breaches: &mut Breaches) -> [String; 2] {
    let [short, long] = medians(watched, work);
    let [small, large] = medians(watched, |sample| sample.peak_bytes);
    let growth = bounds::growth(small, large);
    let cells =
        [against(TARGET, long / short <= TARGET), against(bounds::GROWTH, growth.is_none())];
    breaches.add(name, growth);
    for ((plain, watched), size) in plain.iter().zip(watched).zip(["small", "large"]) {
        let caused = bounds::collections(&collections(plain), &collections(watched));
        breaches.add(&format!("{name}, {size}"), caused);
    }
    cells
}

fn work(sample: &Sample) -> f64 {
    sample.warm + sample.exit
}

fn medians(sizes: &Sizes, measure: fn(&Sample) -> f64) -> [f64; 2] {
    sizes.each_ref().map(|it| median(it.iter().map(measure)).unwrap_or(0.0))
}

fn figures(sizes: &Sizes) -> [String; 4] {
    let growth = |measure: fn(&Sample) -> f64| {
        let [small, large] = medians(sizes, measure);
        format!("{} → {} ({}×)", number(small), number(large), number(large / small))
    };
    [
        growth(work),
        growth(|sample| sample.whole),
        growth(|sample| sample.peak_bytes / MIB),
        yes_no(Some(sizes.iter().flatten().all(Sample::is_complete))),
    ]
}
