//! A program to measure: how it is called, and how it tells its times and its validity.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::build::repository;
use crate::process::Line;

/// Where Renaissance is told to write, in the run's own folder.
pub const CSV: &str = "rounds.csv";

#[derive(Clone)]
pub struct Program {
    pub name: String,
    pub source: Source,
    /// Files of the repository or built-ins' names. None gives the default checks.
    pub specs: &'static [&'static str],
    pub warmups: usize,
    /// The timed rounds that follow.
    pub rounds: usize,
}

#[derive(Clone)]
pub enum Source {
    Own { size: u64 },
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
    pub fn once(&self) -> Program {
        Program { warmups: 0, rounds: 1, ..self.clone() }
    }

    pub fn arguments(&self, class_path: &OsString) -> Vec<OsString> {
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
            Source::Own { .. } => {
                let round = |line: &Line| line.text.strip_prefix("round ")?.parse::<f64>().ok();
                stdout.iter().filter_map(round).map(|nanoseconds| nanoseconds / 1e9).collect()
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
        let program = Program { name: String::new(), source, specs: &[], warmups: 1, rounds: 1 };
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
        let out = ["round 2000000000", "noise", "round 500000000"];
        assert_eq!(read(Source::Own { size: 1 }, &out, &[], ""), Ok(vec![0.5]));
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
