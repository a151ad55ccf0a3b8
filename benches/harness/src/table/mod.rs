//! The paper's table: each workload in each column, in interleaved runs.

mod census;
mod chart;
mod programs;
#[cfg(test)]
mod tests;
mod text;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};

use crate::bounds::{self, Breaches};
use crate::column::Column;
use crate::figures::median;
use crate::lab::{Failure, Lab, Sample, collections};
use crate::program::Program;
use census::Census;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    programs: programs::Args,

    /// The columns beside plain
    #[arg(long, short, value_delimiter = ',')]
    #[arg(default_value = "default,async,concurrency,sync,algorithm-a,linear")]
    columns: Vec<Column>,

    /// JVMs for each workload and column [default: 3]
    #[arg(long)]
    runs: Option<usize>,

    /// The columns of sync and the baselines stop repeating a workload once it has taken them this long
    #[arg(long, default_value = "6s", value_parser = humantime::parse_duration)]
    patience: Duration,

    /// Skip the recorded run, and so the counts, t-Mon and the faulty pairs
    #[arg(long)]
    no_counts: bool,

    /// Where to draw the chart [default: target/bench/table.svg]
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

struct Row {
    program: Program,
    /// Plain comes first.
    cells: Vec<Cell>,
    census: Option<Result<Census, Failure>>,
}

#[derive(Clone)]
struct Cell {
    column: Column,
    /// The samples of all cells that have one index were taken one after another.
    samples: Vec<Sample>,
    /// A run that fails is the cell's last.
    failure: Option<Failure>,
}

pub fn run(lab: &Lab, args: &Args) -> Result<()> {
    let mut columns = [&[Column::Plain], &args.columns[..]].concat();
    columns.sort();
    columns.dedup();
    let mut rows = Vec::new();
    for program in programs::choose(&args.programs, lab.quick)? {
        let cells = measure(lab, args, &program, &columns)?;
        let wanted = !args.no_counts && cells[0].failure.is_none();
        let census =
            program.once().filter(|_| wanted).map(|it| Census::take(lab, &it)).transpose()?;
        rows.push(Row { program, cells, census });
    }
    print!("{}.\n\n{}", lab.describe()?, text::render(&rows, &columns));
    let chart = args.chart.clone().unwrap_or_else(|| lab.out.join("table.svg"));
    fs::write(&chart, chart::render(&rows, &columns[1..]))
        .with_context(|| format!("cannot write {}", chart.display()))?;
    eprintln!("the chart is {}", chart.display());
    let failed = |row: &Row| {
        row.cells.iter().any(|cell| cell.failure == Some(Failure::Failed))
            || matches!(row.census, Some(Err(Failure::Failed)))
    };
    breaches(&rows).enforce(&[(rows.iter().any(failed), "some runs failed")])
}

fn breaches(rows: &[Row]) -> Breaches {
    let mut breaches = Breaches::default();
    for row in rows {
        let plain = collections(&row.cells[0].samples);
        for cell in row.cells.iter().filter(|cell| cell.column.is_heddle()) {
            let subject = format!("{} {}", row.program.name, cell.column.name());
            let peak = row.plain_heap_bytes().zip(row.peak_ratio(cell));
            breaches.add(
                &subject,
                peak.and_then(|(heap, ratio)| bounds::peak(cell.column, heap, ratio)),
            );
            breaches.add(&subject, bounds::collections(&plain, &collections(&cell.samples)));
        }
    }
    breaches
}

fn measure(lab: &Lab, args: &Args, program: &Program, columns: &[Column]) -> Result<Vec<Cell>> {
    let cell = |&column| Cell { column, samples: Vec::new(), failure: None };
    let mut cells: Vec<_> = columns.iter().map(cell).collect();
    // Without properties, these two columns are one command line.
    let twins = [Column::Default, Column::Async];
    let twin = columns.windows(2).position(|it| it == twins).filter(|_| program.specs.is_empty());
    if let Some(index) = twin {
        cells.remove(index + 1);
    }
    for run in 0..lab.runs(args.runs, 3) {
        // Every other pass goes backwards, so that a drift of the machine favours no column.
        let mut pass: Vec<_> = cells.iter_mut().collect();
        if run % 2 == 1 {
            pass.reverse();
        }
        for cell in pass {
            let spent: f64 = cell.samples.iter().map(|sample| sample.whole).sum();
            let tired = cell.column > Column::Concurrency && spent > args.patience.as_secs_f64();
            if cell.failure.is_none() && !tired {
                match lab.measure(program, cell.column)? {
                    Ok(sample) => cell.samples.push(sample),
                    Err(failure) => cell.failure = Some(failure),
                }
            }
        }
    }
    if let Some(index) = twin {
        cells.insert(index + 1, Cell { column: Column::Async, ..cells[index].clone() });
    }
    Ok(cells)
}

impl Row {
    fn cell(&self, column: Column) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.column == column)
    }

    /// Each of the cell's samples, compared with the plain run of the same pass.
    fn paired(&self, cell: &Cell, compare: impl Fn(&Sample, &Sample) -> f64) -> Vec<f64> {
        cell.samples
            .iter()
            .zip(&self.cells[0].samples)
            .map(|(own, plain)| compare(own, plain))
            .collect()
    }

    /// A program without warm-ups is measured with its start-up.
    fn time(&self, sample: &Sample) -> f64 {
        if self.program.warmups == 0 { sample.whole } else { sample.warm }
    }

    fn slowdowns(&self, cell: &Cell) -> Vec<f64> {
        self.paired(cell, |own, plain| self.time(own) / self.time(plain))
    }

    /// It stands only if every run on both sides ended well.
    fn slowdown(&self, cell: &Cell) -> Option<f64> {
        median(self.slowdowns(cell)).filter(|_| cell.failure.or(self.cells[0].failure).is_none())
    }

    fn peak_ratio(&self, cell: &Cell) -> Option<f64> {
        median(self.paired(cell, |own, plain| own.peak_bytes / plain.peak_bytes))
    }

    fn plain_heap_bytes(&self) -> Option<f64> {
        median(self.cells[0].samples.iter().map(|sample| sample.gc.heap_bytes))
    }
}

impl Cell {
    fn is_complete(&self) -> bool {
        self.samples.iter().all(Sample::is_complete)
    }
}
