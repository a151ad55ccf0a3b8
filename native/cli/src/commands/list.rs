use heddle_spec::{BUILT_INS, CONCURRENCY_GROUP, DEFAULT_GROUP, Folder};

use crate::error::{Exit, Result};
use crate::output;

/// List the built-in specs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {}

const EXAMPLES: &str = "\
Examples:
  heddle list
  heddle run --spec thread-safety --spec safe-iterator -- mvn test
  heddle new my-iterators.toml --from safe-iterator     Copy one, to change it";

pub fn run(_: Args) -> Result<Exit> {
    let width = BUILT_INS.iter().map(|built_in| built_in.name.len()).max().unwrap_or(0);
    for (folder, heading) in [
        (
            Folder::Default,
            format!("Checked when no spec is given, or together as `{DEFAULT_GROUP}`:"),
        ),
        (
            Folder::Checks,
            format!("\nChecked by name, or with those above as `{CONCURRENCY_GROUP}`:"),
        ),
        (Folder::Contracts, "\nAPI contracts, checked by name:".to_owned()),
    ] {
        output::print(format_args!("{heading}\n"))?;
        for built_in in BUILT_INS.iter().filter(|built_in| built_in.folder == folder) {
            let description = built_in.load()?.description;
            output::print(format_args!("  {:width$}  {description}\n", built_in.name))?;
        }
    }
    Ok(Exit::Success)
}
