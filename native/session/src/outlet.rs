//! A report's way out: suppressions, files or a summary, and the gate.

use std::io::Write;

use heddle_report::{Colour, Error, FailOn, Report, Suppressions, Target};

pub struct Outlet {
    pub targets: Vec<Target>,
    pub suppressions: Option<Suppressions>,
    pub fail_on: FailOn,
}

#[derive(Debug)]
#[must_use]
pub struct Published {
    pub gate_fails: bool,
    /// One for each target that could not be written.
    pub errors: Vec<Error>,
}

impl Outlet {
    /// Applies the suppressions to `report` and writes it to every target. If no file was written,
    /// writes the summary to `console`, so that the findings show somewhere.
    pub fn publish(
        &self,
        report: &mut Report,
        mut console: impl Write,
        colour: Colour,
    ) -> Published {
        if let Some(suppressions) = &self.suppressions {
            suppressions.apply(report);
        }
        let errors: Vec<_> =
            self.targets.iter().filter_map(|target| target.write(report).err()).collect();
        if errors.len() == self.targets.len() {
            // There is nowhere left to report a failure.
            let _ = console.write_all(report.summary(colour).as_bytes());
        }
        Published { gate_fails: report.fails(self.fail_on), errors }
    }
}
