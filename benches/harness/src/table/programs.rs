//! Which programs the table has: own workloads, the suites' benchmarks and the user's.

use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::lab::spec_options;
use crate::program::{Program, Source, Targets};
use crate::program_file;
use crate::workloads::{self, ITERATOR_SPECS};

/// The suites' benchmarks that have a target: under the iterator specs, and the default checks.
const TARGETS: [(&str, Option<f64>, Option<f64>); 7] = [
    ("dacapo:avrora", Some(1.1), None),
    ("dacapo:fop", Some(1.2), None),
    ("renaissance:akka-uct", None, Some(2.5)),
    ("renaissance:fj-kmeans", Some(1.2), Some(2.5)),
    ("renaissance:future-genetic", None, Some(2.5)),
    ("renaissance:rx-scrabble", Some(3.0), Some(2.5)),
    ("renaissance:scrabble", None, Some(2.5)),
];

#[derive(clap::Args)]
#[group(id = "choice")]
pub struct Args {
    /// The workloads [default: all, or none beside a suite or --programs]
    #[arg(long, short, value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(workloads::ALL.map(|it| it.name)))]
    workloads: Vec<String>,

    /// A factor on the sizes of the workloads
    #[arg(long, default_value_t = 1.0)]
    scale: f64,

    /// Untimed rounds in each JVM [default: by workload]
    #[arg(long)]
    warmups: Option<usize>,

    /// Timed rounds in each JVM [default: by workload]
    #[arg(long)]
    rounds: Option<usize>,

    /// Run the programs that this TOML file lists, which print `round <ms>` after each round
    #[arg(long, value_name = "FILE")]
    programs: Option<PathBuf>,

    /// The file's programs [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAMES", requires = "programs")]
    program_names: Vec<String>,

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
    #[arg(default_value = "akka-uct,fj-kmeans,future-genetic,rx-scrabble,scrabble")]
    renaissance_benchmarks: Vec<String>,
}

pub(super) fn choose(args: &Args, quick: bool) -> Result<Vec<Program>> {
    let mut programs = suites(args, quick)?;
    if let Some(file) = &args.programs {
        programs.extend(program_file::read(file, &args.program_names)?);
    }
    let all = programs.is_empty() && args.workloads.is_empty();
    let own =
        workloads::ALL.iter().filter(|it| all || args.workloads.iter().any(|name| name == it.name));
    programs.extend(own.map(|workload| workload.program(quick, args.scale)));
    for program in &mut programs {
        if quick {
            // The targets are for warmed-up rounds of the full size.
            program.targets = Targets::default();
        }
        if program.takes_rounds() {
            program.warmups = args.warmups.unwrap_or(if quick { 0 } else { program.warmups });
            program.rounds = args.rounds.unwrap_or(if quick { 1 } else { program.rounds });
        }
    }
    Ok(programs)
}

fn suites(args: &Args, quick: bool) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    if let Some(jar) = &args.dacapo {
        let size = args.dacapo_size.as_deref().unwrap_or(if quick { "small" } else { "default" });
        for name in &args.dacapo_benchmarks {
            let source =
                Source::DaCapo { jar: locate(jar)?, benchmark: name.clone(), size: size.into() };
            programs.push(benchmark(format!("dacapo:{name}"), source));
        }
    }
    if let Some(jar) = &args.renaissance {
        for name in &args.renaissance_benchmarks {
            let source = Source::Renaissance { jar: locate(jar)?, benchmark: name.clone() };
            programs.push(benchmark(format!("renaissance:{name}"), source));
        }
    }
    Ok(programs)
}

fn benchmark(name: String, source: Source) -> Program {
    let known = TARGETS.iter().find(|it| it.0 == name);
    let targets = known.map(|&(_, properties, defaults)| Targets { properties, defaults });
    Program {
        specs: spec_options(ITERATOR_SPECS),
        warmups: 1,
        targets: targets.unwrap_or_default(),
        ..Program::new(name, source)
    }
}

fn locate(jar: &Path) -> Result<PathBuf> {
    ensure!(jar.is_file(), "there is no file {}", jar.display());
    Ok(path::absolute(jar)?)
}
