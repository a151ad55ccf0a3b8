//! A program to measure: how it is called, and how it tells its times and its validity.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::build::repository;
use crate::column::Column;
use crate::process::Line;

/// Where Renaissance is told to write, in the run's own folder.
pub const CSV: &str = "rounds.csv";

/// Stands for the number of rounds, warm-ups included, in the arguments of a user's program.
const ROUNDS: &str = "{rounds}";

#[derive(Clone)]
pub struct Program {
    pub name: String,
    pub source: Source,
    pub jvm_args: Vec<String>,
    /// The agent's `spec=` options. None gives the default checks.
    pub specs: Vec<String>,
    pub warmups: usize,
    /// The timed rounds that follow.
    pub rounds: usize,
    pub targets: Targets,
}

/// The most times plain that a program should take. They are shown, and fail nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Targets {
    pub properties: Option<f64>,
    pub defaults: Option<f64>,
}

#[derive(Clone)]
pub enum Source {
    Own { size: u64 },
    Spring,
    User { arguments: Vec<String> },
    DaCapo { jar: PathBuf, benchmark: String, size: String },
    Renaissance { jar: PathBuf, benchmark: String },
}

/// What a valid run said.
#[derive(Debug, PartialEq)]
pub struct Rounds {
    /// In seconds, without the warm-ups.
    pub timed: Vec<f64>,
    /// When the program printed its last line.
    pub last_output: Duration,
}

impl Program {
    /// One round under the default checks.
    pub fn new(name: String, source: Source) -> Program {
        let (jvm_args, specs, targets) = Default::default();
        Program { name, source, jvm_args, specs, warmups: 0, rounds: 1, targets }
    }

    /// Whether it can be told how many rounds to run.
    pub fn takes_rounds(&self) -> bool {
        match &self.source {
            Source::User { arguments } => arguments.iter().any(|it| it.contains(ROUNDS)),
            _ => true,
        }
    }

    pub fn once(&self) -> Option<Program> {
        self.takes_rounds().then(|| Program { warmups: 0, rounds: 1, ..self.clone() })
    }

    pub fn target(&self, column: Column) -> Option<f64> {
        let Targets { properties, defaults } = self.targets;
        match column {
            Column::Default | Column::Async if self.specs.is_empty() => defaults.or(properties),
            Column::Default => defaults,
            Column::Async => properties,
            _ => None,
        }
    }

    pub fn arguments(&self, class_path: &OsStr) -> Vec<OsString> {
        let count = (self.warmups + self.rounds).to_string();
        let with = |flag: &str, path: &Path, rest: &[&str]| {
            [flag.into(), path.into()].into_iter().chain(rest.iter().map(OsString::from)).collect()
        };
        match &self.source {
            Source::Own { size } => {
                let examples = format!("-Dbench.examples={}", repository("examples").display());
                let rest = [&examples, "bench.Main", &self.name, &size.to_string(), &count];
                with("-cp", class_path.as_ref(), &rest)
            }
            Source::Spring => with("-cp", class_path.as_ref(), &["bench.spring.Catalog", &count]),
            Source::User { arguments } => {
                arguments.iter().map(|it| it.replace(ROUNDS, &count).into()).collect()
            }
            Source::DaCapo { jar, benchmark, size } => {
                let rest = ["-n", &count, "-s", size, "--scratch-directory", "scratch", benchmark];
                with("-jar", jar, &rest)
            }
            Source::Renaissance { jar, benchmark } => {
                with("-jar", jar, &["-r", &count, "--csv", CSV, benchmark])
            }
        }
    }

    /// Reads the output of a run that exited with 0, which is not yet proof that it is valid.
    pub fn read(&self, stdout: &[Line], stderr: &[Line], csv: &str) -> Result<Rounds, String> {
        let mut last_output = stdout.last().map(|line| line.at).unwrap_or_default();
        let mut all: Vec<f64> = match &self.source {
            Source::Own { .. } | Source::Spring | Source::User { .. } => {
                let lines = stdout.iter().chain(stderr);
                let mut rounds: Vec<_> = lines.filter_map(|it| Some((it.at, round(it)?))).collect();
                rounds.sort_by_key(|&(at, _)| at);
                last_output = rounds.iter().map(|&(at, _)| at).fold(last_output, Duration::max);
                rounds.into_iter().map(|(_, seconds)| seconds).collect()
            }
            Source::DaCapo { .. } => {
                // Which stream has the results depends on DaCapo's version.
                let lines = stdout.iter().chain(stderr);
                let results: Vec<_> =
                    lines.filter(|it| it.text.starts_with("===== DaCapo")).collect();
                last_output = results.iter().map(|line| line.at).fold(last_output, Duration::max);
                dacapo(&results)?
            }
            Source::Renaissance { benchmark, .. } => renaissance(csv, benchmark)?,
        };
        let wanted = self.warmups + self.rounds;
        if all.len() != wanted {
            return Err(format!("it finished {} of {wanted} rounds", all.len()));
        }
        Ok(Rounds { timed: all.split_off(self.warmups), last_output })
    }
}

/// The seconds of a line `round <ms>`.
fn round(line: &Line) -> Option<f64> {
    let milliseconds: f64 = line.text.strip_prefix("round ")?.trim().parse().ok()?;
    (milliseconds.is_finite() && milliseconds >= 0.0).then_some(milliseconds / 1e3)
}

fn dacapo(results: &[&Line]) -> Result<Vec<f64>, String> {
    let mut times = Vec::new();
    for Line { text, .. } in results {
        if text.contains(" FAILED ") {
            return Err(text.clone());
        }
        if text.contains(" PASSED in ") || text.contains(" completed warmup ") {
            let time = text.rsplit_once(" in ").and_then(|(_, rest)| rest.split_once(" msec"));
            let milliseconds = time.and_then(|(number, _)| number.parse::<f64>().ok());
            times.push(milliseconds.ok_or_else(|| format!("no time in {text}"))? / 1e3);
        }
    }
    Ok(times)
}

fn renaissance(csv: &str, benchmark: &str) -> Result<Vec<f64>, String> {
    let mut rows = csv.lines().map(|line| line.split(',').map(str::trim).collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();
    let column = |name| {
        header.iter().position(|&it| it == name).ok_or_else(|| format!("its CSV has no {name}"))
    };
    let (name, duration) = (column("benchmark")?, column("duration_ns")?);
    let time = |row: Vec<&str>| {
        let nanoseconds = row.get(duration).and_then(|it| it.parse::<f64>().ok());
        nanoseconds.map(|it| it / 1e9).ok_or_else(|| format!("no time in {}", row.join(",")))
    };
    rows.filter(|row| row.get(name) == Some(&benchmark)).map(time).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const WARMUP: &str = "===== DaCapo 23.11 fop completed warmup 1 in 900 msec =====";
    const PASSED: &str = "===== DaCapo 23.11 fop PASSED in 250 msec =====";

    fn read(source: Source, out: &[&str], err: &[&str], csv: &str) -> Result<Vec<f64>, String> {
        let lines = |texts: &[&str]| -> Vec<_> {
            texts.iter().map(|&text| Line { at: Duration::ZERO, text: text.into() }).collect()
        };
        let program = Program { warmups: 1, ..Program::new(String::new(), source) };
        program.read(&lines(out), &lines(err), csv).map(|rounds| rounds.timed)
    }

    fn read_dacapo(out: &[&str], err: &[&str]) -> Result<Vec<f64>, String> {
        let source = Source::DaCapo { jar: "".into(), benchmark: "fop".into(), size: "".into() };
        read(source, out, err, "")
    }

    fn read_renaissance(csv: &str) -> Result<Vec<f64>, String> {
        read(Source::Renaissance { jar: "".into(), benchmark: "akka-uct".into() }, &[], &[], csv)
    }

    #[test]
    fn own_workloads_drop_their_warm_ups() {
        let out = ["round 2000.0", "noise", "round 500.0"];
        assert_eq!(read(Source::Own { size: 1 }, &out, &[], ""), Ok(vec![0.5]));
    }

    #[test]
    fn a_users_program_may_print_its_rounds_to_either_stream() {
        let user = || Source::User { arguments: Vec::new() };
        let lines = ["round 900", "round trip", "round NaN", "round 2.5E2\r"];
        assert_eq!(read(user(), &lines, &[], ""), Ok(vec![0.25]));
        assert_eq!(read(user(), &[], &lines, ""), Ok(vec![0.25]));
        assert_eq!(read(user(), &[], &["done"], ""), Err("it finished 0 of 2 rounds".into()));
    }

    #[test]
    fn dacapo_may_print_to_either_stream_and_add_latencies() {
        let latency = "===== DaCapo simple tail latency: 50% 12 usec, max 90 usec, measured over 5 events =====";
        let processed =
            "===== DaCapo processed 100 requests in 240 msec, 416 requests per second =====";
        let lines = ["===== DaCapo 23.11 fop starting =====", WARMUP, PASSED, latency, processed];
        assert_eq!(read_dacapo(&lines, &[]), Ok(vec![0.25]));
        assert_eq!(read_dacapo(&[], &lines), Ok(vec![0.25]));
    }

    #[test]
    fn dacapo_is_invalid_after_a_failed_warm_up_or_with_no_result() {
        let failed = "===== DaCapo 23.11 fop FAILED warmup =====";
        assert_eq!(read_dacapo(&[], &[failed, PASSED]), Err(failed.into()));
        assert_eq!(read_dacapo(&[], &["No such size"]), Err("it finished 0 of 2 rounds".into()));
    }

    #[test]
    fn renaissance_is_read_by_column_name() {
        let csv = "uptime_ns,duration_ns,benchmark\r\n1,4000000000,akka-uct\r\n\
                   2,7,scrabble\r\n3,1500000000,akka-uct\r\n";
        assert_eq!(read_renaissance(csv), Ok(vec![1.5]));
    }

    #[test]
    fn renaissance_is_invalid_if_its_results_are_cut_or_missing() {
        let error = |csv| read_renaissance(csv).unwrap_err();
        assert_eq!(error(""), "its CSV has no benchmark");
        assert_eq!(error("benchmark,duration_ns\nakka-uct,5\n"), "it finished 1 of 2 rounds");
        assert_eq!(error("benchmark,duration_ns\nakka-uct,5\nakka-uct"), "no time in akka-uct");
    }
}
