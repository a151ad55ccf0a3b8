//! The paper's soundness experiment: a linear monitor's verdict is luck, and Heddle's warning is not.

use anyhow::{Context, Result, ensure};

use crate::column::Column;
use crate::figures::markdown;
use crate::lab::{Lab, Sample};
use crate::program::{Program, Source};
use crate::workloads;

#[derive(clap::Args)]
pub struct Args {
    /// The programs
    #[arg(long, short, value_delimiter = ',', default_value = "prods-cons-faulty,prods-cons")]
    #[arg(value_parser = ["bakery", "bakery-faulty", "prods-cons", "prods-cons-faulty"])]
    workloads: Vec<String>,

    /// Runs of each program under each monitor [default: 100]
    #[arg(long)]
    runs: Option<usize>,

    /// Turns of each thread. The longer a run, the likelier it is to show its fault by chance
    #[arg(long, default_value_t = 100)]
    size: u64,
}

pub fn run(lab: &Lab, args: &Args) -> Result<()> {
    let runs = lab.runs(args.runs, 100);
    let (mut rows, mut all_valid) = (Vec::new(), true);
    for name in &args.workloads {
        let program = workloads::named(name).context("no such workload")?.program(true, 1.0);
        let program = Program { source: Source::Own { size: args.size }, ..program };
        let (mut linear, mut heddle) = (Vec::new(), Vec::new());
        for _ in 0..runs {
            for (column, samples) in [(Column::Linear, &mut linear), (Column::Async, &mut heddle)] {
                samples.extend(lab.measure(&program, column)?.ok().filter(Sample::is_complete));
            }
        }
        let violated = linear.iter().filter(|sample| sample.is_violated()).count();
        let warned = heddle.iter().filter(|sample| sample.warned).count();
        let invalid = 2 * runs - linear.len() - heddle.len();
        all_valid &= invalid == 0;
        let counts = [runs, linear.len() - violated, violated, warned, invalid];
        rows.push([name.clone()].into_iter().chain(counts.map(|it| it.to_string())).collect());
    }
    let header =
        ["Program", "Runs", "Linear: true", "Linear: false", "Heddle warns", "Invalid runs"];
    let title = format!("Verdicts, with {} turns a thread", args.size);
    print!("{}.\n\n{}", lab.describe()?, markdown(&title, &header, &rows));
    ensure!(all_valid, "some runs failed, timed out or lost actions");
    Ok(())
}
