//! What a finished process left behind.

use std::path::Path;
use std::sync::OnceLock;
use std::{fmt, fs};

use serde_json::Value;
use tempfile::TempDir;

/// The JSON report's name in the working folder.
pub(super) const REPORT: &str = "report.json";

/// Displays as the command with its output, for the message of an assertion.
pub struct Run {
    /// The exit code, or 128 plus the signal that killed the process.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
    pub(super) command: String,
    pub(super) folder: TempDir,
    pub(super) report: OnceLock<Value>,
}

impl Run {
    /// Fails the test unless the exit code is 0.
    #[track_caller]
    pub fn succeeded(&self) -> &Self {
        assert_eq!(self.code, 0, "{self}");
        self
    }

    /// The working folder.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// The JSON report. Fails the test if there is none.
    pub fn report(&self) -> &Value {
        self.report.get_or_init(|| {
            let text = fs::read(self.folder().join(REPORT));
            let text = text.unwrap_or_else(|error| panic!("no report ({error}): {self}"));
            serde_json::from_slice(&text).unwrap_or_else(|e| panic!("bad report ({e}): {self}"))
        })
    }

    /// One of the report's `properties`.
    #[track_caller]
    pub fn property(&self, name: &str) -> &Value {
        let mut properties = self.report()["properties"].as_array().into_iter().flatten();
        let found = properties.find(|property| property["name"] == name);
        found.unwrap_or_else(|| panic!("no property {name} in {:#}\n{self}", self.report()))
    }

    /// A property's `warnings`.
    #[track_caller]
    pub fn warnings(&self, property: &str) -> &[Value] {
        self.property(property)["warnings"].as_array().expect("warnings are a list")
    }

    /// The events of a run that succeeded with `record=run.trace`, as they are exported.
    pub fn recorded(&self) -> Vec<Value> {
        let trace = self.succeeded().folder().join("run.trace");
        let output = super::heddle().arg("export").arg(trace).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        let text = String::from_utf8(output.stdout).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { command, code, stdout, stderr, .. } = self;
        write!(f, "{command}\nexit code {code}\n--- stdout\n{stdout}--- stderr\n{stderr}")
    }
}
