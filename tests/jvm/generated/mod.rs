//! Random programs with a known order: exactly their unordered pairs of marks must warn.
//!
//! `HEDDLE_TEST_SEED` is the first seed, and `HEDDLE_TEST_BATCHES` the number of batches.

mod model;
mod source;

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Program, all_paths, setting};
use model::{MARKS, Script};
use source::Source;

/// All the pairs of a batch fit within the number of warnings that a report lists.
const PROGRAMS_PER_BATCH: u64 = 15;

#[test]
fn exactly_the_unordered_pairs_warn() {
    let first: u64 = setting("HEDDLE_TEST_SEED").unwrap_or(0);
    for batch in 0..setting("HEDDLE_TEST_BATCHES").unwrap_or(2) {
        let seeds = (0..PROGRAMS_PER_BATCH).map(|i| first + batch * PROGRAMS_PER_BATCH + i);
        check(&seeds.map(Script::generate).collect::<Vec<_>>());
    }
}

#[test]
fn neither_answer_is_rare() {
    let unordered: usize = (0..100).map(|seed| Script::generate(seed).unordered().count()).sum();
    let percent = unordered / (MARKS * (MARKS - 1) / 2);
    assert!((25..60).contains(&percent), "{percent}% of the pairs are unordered");
}

fn check(scripts: &[Script]) {
    let source = Source::of(scripts);
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Generated.java"), &source.text).unwrap();
    let program = Program::at(folder.path()).including("generated");
    let spec = Program::folder("generated").file("pairs.toml");
    let pairs = scripts.len() * MARKS * (MARKS - 1) / 2;
    for (jdk, mode) in all_paths() {
        let run = program.java(jdk, "Generated").spec(&spec).mode(mode).run();
        let events = &run.succeeded().property("pairs")["events"];
        assert!(events["earlier"] == pairs && events["later"] == pairs, "{events}\n{run}");
        assert_eq!(run.report()["trace"]["assumed_edges"], 0, "{run}");
        let mut warned: BTreeSet<_> = run.warnings("pairs").iter().map(lines).collect();
        for (script, marks) in scripts.iter().zip(&source.mark_lines) {
            let (mut invented, mut missing) = (Vec::new(), Vec::new());
            for (i, j) in model::pairs() {
                let key = (marks[i].min(marks[j]), marks[i].max(marks[j]));
                match (script.is_ordered(i, j), warned.remove(&key)) {
                    (true, true) => missing.push((i, j)),
                    (false, false) => invented.push((i, j)),
                    _ => {}
                }
            }
            assert!(
                invented.is_empty() && missing.is_empty(),
                "{jdk}, {mode}: edges between marks are missing {missing:?} or invented {invented:?}\n{script}"
            );
        }
        assert!(warned.is_empty(), "warnings at lines that are no pair: {warned:?}");
    }
}

fn lines(warning: &Value) -> (usize, usize) {
    let [a, b] = ["first", "second"].map(|side| warning[side]["line"].as_u64().unwrap() as usize);
    (a.min(b), a.max(b))
}
