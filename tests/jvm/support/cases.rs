//! Runs a family of cases that are written with `tests/programs/kit`, in one JVM.
//!
//! `HEDDLE_TEST_CASE` narrows a family to the cases whose names contain its value.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use super::{Java, Jdk, Program, Run, repository, setting};

/// The cases of one package of a program.
pub struct Family {
    program: Program,
    package: &'static str,
    only: String,
    rules: String,
}

/// What one run of a family showed.
pub struct Results {
    pub run: Run,
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    pub name: String,
    /// What the case says of itself.
    pub ordered: bool,
    pub warned: bool,
}

impl Family {
    pub fn new(program: Program, package: &'static str) -> Self {
        // The flag lets sources name sun.misc.Unsafe without a warning.
        let program = program.including("kit").javac_arg("-XDignore.symbol.file");
        Self { program, package, only: String::new(), rules: String::new() }
    }

    /// A package of `tests/programs/litmus`.
    pub fn litmus(package: &'static str) -> Self {
        Self::new(Program::folder("litmus"), package)
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Keeps the cases whose names contain `text`.
    pub fn only(mut self, text: &str) -> Self {
        text.clone_into(&mut self.only);
        self
    }

    /// Appends a file of the package to the spec.
    pub fn with_rules(mut self, file: &str) -> Self {
        self.rules = fs::read_to_string(self.program.file(self.package).join(file)).unwrap();
        self
    }

    /// Runs the family, after `configure` has added options.
    pub fn run(&self, jdk: &Jdk, configure: impl FnOnce(Java) -> Java) -> Results {
        let spec = fs::read_to_string(repository("tests/programs/kit/order.toml")).unwrap();
        let only = setting("HEDDLE_TEST_CASE").unwrap_or_else(|| self.only.clone());
        let java = (self.program.java(jdk, "kit.Kit").arg(only).args(self.classes(jdk)))
            .jvm_arg("-Djava.util.concurrent.ForkJoinPool.common.parallelism=3")
            .spec_text("order", &(spec + &self.rules));
        Results::read(configure(java).run())
    }

    fn classes(&self, jdk: &Jdk) -> Vec<String> {
        let folder = self.program.file(self.package);
        let sources = self.program.sources(jdk).into_iter().filter(|s| s.starts_with(&folder));
        sources.map(|s| format!("{}.{}", self.package, s.file_stem().unwrap().display())).collect()
    }
}

impl Results {
    /// Fails the test, naming each case that warned though it is ordered, or the reverse.
    #[track_caller]
    pub fn assert_as_declared(&self) {
        self.assert_ordered_if(|case| case.ordered);
    }

    /// As [`Self::assert_as_declared`], for a run whose options change what is ordered.
    #[track_caller]
    pub fn assert_ordered_if(&self, ordered: impl Fn(&Case) -> bool) {
        let wrong = self.cases.iter().filter(|case| case.warned == ordered(case));
        let fault = |case: &Case| if case.warned { "false alarm" } else { "no warning " };
        let faults: Vec<_> = wrong.map(|case| format!("{}  {}", fault(case), case.name)).collect();
        assert!(
            faults.is_empty(),
            "{} of {} cases failed; HEDDLE_TEST_CASE=<name> runs one alone\n{}\n{}\n{}",
            faults.len(),
            self.cases.len(),
            faults.join("\n"),
            self.run.command,
            self.run.stderr
        );
    }

    fn read(run: Run) -> Self {
        assert_eq!(run.code, 0, "{}\n{}", run.command, run.stderr);
        assert_eq!(run.report()["complete"], true, "{}\n{}", run.command, run.stderr);
        assert_eq!(run.report()["trace"]["assumed_edges"], 0, "{}", run.command);
        let warned: BTreeSet<_> = run.warnings("order").iter().map(case_number).collect();
        let mut cases = Vec::new();
        let mut fired = [0, 0];
        for line in run.stdout.lines().filter_map(|line| line.strip_prefix("case\t")) {
            let fields: Vec<_> = line.split('\t').collect();
            let [number, expectation, a, b, name] = fields[..] else { panic!("bad line {line}") };
            for (total, count) in fired.iter_mut().zip([a, b]) {
                assert_ne!(count, "0", "{name}: an event never fired");
                *total += count.parse::<u64>().unwrap();
            }
            let warned = warned.contains(&number.parse().unwrap());
            cases.push(Case { name: name.to_owned(), ordered: expectation == "ordered", warned });
        }
        assert!(!cases.is_empty(), "no case has such a name: {}", run.command);
        // A case whose events were missed would pass as ordered.
        let property = run.property("order");
        let seen = ["a", "b"].map(|event| property["events"][event].as_u64().unwrap_or(0));
        assert_eq!(seen, fired, "events a and b, as reported and as fired: {}", run.command);
        assert_eq!(property["slices"], cases.len(), "a slice per case: {}", run.command);
        Self { run, cases }
    }
}

/// A case's events come from a class of its own, such as `kit.Site00042`.
fn case_number(warning: &Value) -> usize {
    let class = &warning["first"]["class"];
    assert_eq!(class, &warning["second"]["class"], "a warning spans two cases: {warning:#}");
    let number = class.as_str().and_then(|class| class.strip_prefix("kit.Site")?.parse().ok());
    number.unwrap_or_else(|| panic!("a warning is not at a case's site: {warning:#}"))
}
