//! Random programs on which `data-race` and `deadlock` must agree with a search by brute force.
//!
//! `HEDDLE_TEST_SEED` is the first seed, and `HEDDLE_TEST_BATCHES` the number of batches.

mod deadlocks;
mod races;

use std::fmt::Write;
use std::fs;
use std::ops::Range;

use serde_json::Value;

use crate::support::{Program, all_paths, setting};

/// A program as Java, on top of `tests/programs/generated/Stage.java`.
struct Listing {
    seed: u64,
    /// Fields of its class.
    members: &'static str,
    /// A thread and a line of its code, in the order of the run. A block may span several.
    lines: Vec<(usize, String)>,
}

/// Finds a line of a [`Listing`] from a site of the report.
struct Origins(Vec<Option<(usize, usize)>>);

impl Origins {
    /// The index of the listing, and that of the line in it.
    fn of(&self, site: &Value) -> (usize, usize) {
        let line = site["line"].as_u64().filter(|_| site["file"] == "Generated.java");
        let origin = line.and_then(|line| self.0[line as usize - 1]);
        origin.unwrap_or_else(|| panic!("a finding is at no step of a program: {site:#}"))
    }
}

impl Listing {
    fn describe(&self) -> String {
        let mut text = format!("HEDDLE_TEST_SEED={}\n", self.seed);
        for (index, (thread, code)) in self.lines.iter().enumerate() {
            writeln!(text, "{index:3}  thread {thread}: {code}").unwrap();
        }
        text
    }

    /// A turn is a run of lines of one thread, so that the rewriter sees them with no call between.
    fn write(&self, index: usize, source: &mut Vec<(String, Option<(usize, usize)>)>) {
        let turns: Vec<_> = self.lines.chunk_by(|a, b| a.0 == b.0).collect();
        let threads = self.lines.iter().map(|line| line.0 + 1).max().unwrap();
        let (seed, members, count) = (self.seed, self.members.replace('\n', " "), turns.len());
        let head = format!(
            "static final class Script{index} extends Stage {{ {members} \
             Script{index}() {{ super({seed}L, {threads}, {count}); }} \
             @Override void play(int thread) throws Exception {{"
        );
        source.push((head, None));
        for thread in 0..threads {
            source.push((format!("if (thread == {thread}) {{ long seen = 0;"), None));
            let mut start = 0;
            for (turn, lines) in turns.iter().enumerate() {
                if lines[0].0 == thread {
                    source.push((format!("await({turn});"), None));
                    let numbered = (start..).zip(*lines);
                    source.extend(numbered.map(|(at, line)| (line.1.clone(), Some((index, at)))));
                    source.push((format!("pass({turn});"), None));
                }
                start += lines.len();
            }
            source.push(("}".into(), None));
        }
        source.push(("}}".into(), None));
    }
}

fn batches(size: u64) -> impl Iterator<Item = Range<u64>> {
    let first: u64 = setting("HEDDLE_TEST_SEED").unwrap_or(0);
    let count = setting("HEDDLE_TEST_BATCHES").unwrap_or(2);
    (0..count).map(move |batch: u64| first + batch * size..first + (batch + 1) * size)
}

/// Runs all the listings in one JVM per path. `judge` is given the index of each with its warnings,
/// and says what is wrong with them.
fn compare(
    check: &str,
    listings: &[Listing],
    judge: impl Fn(usize, &[&Value], &Origins) -> Result<(), String>,
) {
    let head = "public final class Generated { \
                public static void main(String[] args) throws Exception {";
    let mut source = vec![(head.to_owned(), None)];
    // The first time runs the JDK's static initializers, which are real edges.
    let twice = |i| format!("new Script{i}().perform(false); new Script{i}().perform(true);");
    source.extend((0..listings.len()).map(|index| (twice(index), None)));
    source.push(("}".into(), None));
    listings.iter().enumerate().for_each(|(index, listing)| listing.write(index, &mut source));
    source.push(("}".into(), None));
    let (lines, origins): (Vec<_>, _) = source.into_iter().unzip();
    let origins = Origins(origins);

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("Generated.java"), lines.join("\n")).unwrap();
    let program = Program::at(folder.path()).including("generated");
    for (jdk, mode) in all_paths() {
        let run = program.java(jdk, "Generated").spec(check).mode(mode).run();
        assert_eq!(run.succeeded().report()["complete"], true, "{run}");
        assert_eq!(run.report()["trace"]["assumed_edges"], 0, "{run}");
        let mut found = vec![Vec::new(); listings.len()];
        for warning in run.warnings(check) {
            let [first, second] = ["first", "second"].map(|side| origins.of(&warning[side]).0);
            assert_eq!(first, second, "a warning spans two programs: {warning:#}");
            found[first].push(warning);
        }
        for (index, warnings) in found.iter().enumerate() {
            if let Err(fault) = judge(index, warnings, &origins) {
                panic!("{jdk}, {mode}: {fault}\n{}", listings[index].describe());
            }
        }
    }
}
