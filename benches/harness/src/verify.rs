//! A baseline that missed what it should find would be fast for the wrong reason.

use anyhow::{Result, ensure};

use crate::column::Column;
use crate::figures::markdown;
use crate::lab::Lab;
use crate::workloads::{self, RESOURCE_SPECS};

const COLUMNS: [Column; 3] = [Column::Async, Column::AlgorithmA, Column::Linear];

/// The programs of `Planted.java`, with what each of the columns should say.
const CASES: [(&str, [&str; 3]); 3] = [
    ("ordered", ["nothing", "nothing", "nothing"]),
    ("unordered", ["warning", "warning", "nothing"]),
    ("overlapping", ["violation", "violation", "violation"]),
];

pub fn run(lab: &Lab) -> Result<()> {
    let (mut rows, mut right) = (Vec::new(), true);
    for (name, expected) in CASES {
        let mut row = vec![name.to_owned()];
        for (column, expected) in COLUMNS.into_iter().zip(expected) {
            let found = match lab.measure(&workloads::single(name, RESOURCE_SPECS, 0), column)? {
                Err(failure) => failure.name(),
                Ok(sample) if !sample.is_complete() => "incomplete",
                Ok(sample) if sample.events() == 0 => "no events",
                Ok(sample) if sample.warned => "warning",
                Ok(sample) if sample.is_violated() => "violation",
                Ok(_) => "nothing",
            };
            right &= found == expected;
            row.push(if found == expected {
                found.into()
            } else {
                format!("{found}, not {expected}")
            });
        }
        rows.push(row);
    }
    print!(
        "{}",
        markdown("Findings", &[&["Program"], &COLUMNS.map(Column::name)[..]].concat(), &rows)
    );
    ensure!(right, "some findings are wrong");
    Ok(())
}
