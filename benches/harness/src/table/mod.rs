//! The paper's table: each workload in each column, in interleaved runs.

mod census;
mod chart;
mod text;

use std::fs;
use std::path::{self, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::column::Column;
use crate::lab::{Failure, Lab, Sample};
use crate::program::{Program, Source};
use crate::workloads::{self, ITERATOR_SPECS};
use census::Census;

#[derive(clap::Args)]
pub struct Args {
    /// The workloads [default: all, or none beside a suite]
    #[arg(long, short, value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(workloads::ALL.map(|it| it.name)))]
    workloads: Vec<String>,

    /// The columns beside plain
    #[arg(long, short, value_delimiter = ',', default_value = "async,sync,algorithm-a,linear")]
    columns: Vec<Column>,

    /// JVMs for each workload and column [default: 3]
    #[arg(long)]
    runs: Option<usize>,

    /// Columns but plain and async stop repeating a workload once it has taken them this long
    #[arg(long, default_value = "6s", value_parser = humantime::parse_duration)]
    patience: Duration,

    /// A factor on the sizes of the workloads
    #[arg(long, default_value_t = 1.0)]
    scale: f64,

    /// Untimed rounds in each JVM [default: by workload]
    #[arg(long)]
    warmups: Option<usize>,

    /// Timed rounds in each JVM [default: by workload]
    #[arg(long)]
    rounds: Option<usize>,

    /// Skip the recorded run, and so the counts, t-Mon and the faulty pairs
    #[arg(long)]
    no_counts: bool,

    /// Run benchmarks of this DaCapo jar
    #[arg(long, value_name = "JAR")]
    dacapo: Option<PathBuf>,

    /// DaCapo's benchmarks
    #[arg(long, value_delimiter = ',', default_value = "avrora,fop", value_name = "NAMES")]
    dacapo_benchmarks: Vec<String>,

    /// DaCapo's size [default: default, or small in a quick run]
    #[arg(long, value_name = "SIZE")]
    dacapo_size: Option<String>,

    /// Run benchmarks of this Renaissance jar
    #[arg(long, value_name = "JAR")]
    renaissance: Option<PathBuf>,

    /// Renaissance's benchmarks
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    #[arg(default_value = "akka-uct,future-genetic")]
    renaissance_benchmarks: Vec<String>,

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
    for program in programs(lab, args)? {
        let cells = measure(lab, args, &program, &columns)?;
        let wanted = !args.no_counts && cells[0].failure.is_none();
        let census = wanted.then(|| Census::take(lab, &program)).transpose()?;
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
    ensure!(!rows.iter().any(failed), "some runs failed");
    Ok(())
}

fn programs(lab: &Lab, args: &Args) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    let mut suite = |name: String, source| {
        let warmups = if lab.quick { 0 } else { 1 };
        programs.push(Program { name, source, specs: ITERATOR_SPECS, warmups, rounds: 1 });
    };
    let locate = |jar: &PathBuf| {
        ensure!(jar.is_file(), "there is no file {}", jar.display());
        Ok(path::absolute(jar)?)
    };
    if let Some(jar) = &args.dacapo {
        let size =
            args.dacapo_size.as_deref().unwrap_or(if lab.quick { "small" } else { "default" });
        for name in &args.dacapo_benchmarks {
            let source =
                Source::DaCapo { jar: locate(jar)?, benchmark: name.clone(), size: size.into() };
            suite(format!("dacapo:{name}"), source);
        }
    }
    if let Some(jar) = &args.renaissance {
        for name in &args.renaissance_benchmarks {
            let source = Source::Renaissance { jar: locate(jar)?, benchmark: name.clone() };
            suite(format!("renaissance:{name}"), source);
        }
    }
    let all = programs.is_empty() && args.workloads.is_empty();
    let own =
        workloads::ALL.iter().filter(|it| all || args.workloads.iter().any(|name| name == it.name));
    programs.extend(own.map(|workload| workload.program(lab.quick, args.scale)));
    for program in &mut programs {
        program.warmups = args.warmups.unwrap_or(program.warmups);
        program.rounds = args.rounds.unwrap_or(program.rounds);
    }
    Ok(programs)
}

fn measure(lab: &Lab, args: &Args, program: &Program, columns: &[Column]) -> Result<Vec<Cell>> {
    let cell = |&column| Cell { column, samples: Vec::new(), failure: None };
    let mut cells: Vec<_> = columns.iter().map(cell).collect();
    for run in 0..lab.runs(args.runs, 3) {
        // Every other pass goes backwards, so that a drift of the machine favours no column.
        let mut pass: Vec<_> = cells.iter_mut().collect();
        if run % 2 == 1 {
            pass.reverse();
        }
        for cell in pass {
            let spent: f64 = cell.samples.iter().map(|sample| sample.whole).sum();
            let tired = cell.column > Column::Async && spent > args.patience.as_secs_f64();
            if cell.failure.is_none() && !tired {
                match lab.measure(program, cell.column)? {
                    Ok(sample) => cell.samples.push(sample),
                    Err(failure) => cell.failure = Some(failure),
                }
            }
        }
    }
    Ok(cells)
}

impl Row {
    /// Each of the cell's samples, compared with the plain run of the same pass.
    fn paired(&self, cell: &Cell, compare: impl Fn(&Sample, &Sample) -> f64) -> Vec<f64> {
        cell.samples
            .iter()
            .zip(&self.cells[0].samples)
            .map(|(own, plain)| compare(own, plain))
            .collect()
    }

    /// A program without warm-ups is measured with its start-up.
    fn slowdowns(&self, cell: &Cell) -> Vec<f64> {
        let time = |it: &Sample| if self.program.warmups == 0 { it.whole } else { it.warm };
        self.paired(cell, |own, plain| time(own) / time(plain))
    }
}
