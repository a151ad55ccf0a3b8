use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use heddle_spec::{BUILT_INS, Folder};

use crate::error::{Context, Exit, Result};
use crate::output;

/// Write a commented spec to start from
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to create, which names the property; `.toml` is added [default: standard output]
    file: Option<PathBuf>,

    /// Copy this built-in spec instead
    #[arg(long, value_name = "BUILT_IN", hide_possible_values = true)]
    #[arg(value_parser = PossibleValuesParser::new(copyable()))]
    from: Option<String>,
}

const EXAMPLES: &str = "\
Examples:
  heddle new cart.toml
  heddle new my-iterators.toml --from safe-iterator";

const STARTER: &str = include_str!("../../../../properties/starter.toml");

fn copyable() -> impl Iterator<Item = &'static str> {
    BUILT_INS.iter().filter(|it| it.folder != Folder::Checks).map(|it| it.name)
}

pub fn run(args: Args) -> Result<Exit> {
    let built_in = BUILT_INS.iter().find(|built_in| Some(built_in.name) == args.from.as_deref());
    let text = built_in.map_or(STARTER, |built_in| built_in.source);
    let Some(mut path) = args.file else {
        output::print(text)?;
        return Ok(Exit::Success);
    };
    if path.extension().is_none() {
        path.set_extension("toml");
    }
    let name = path.display();
    File::create_new(&path)
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .context(format!("cannot create {name}"))?;
    output::note(format_args!("wrote {name}; edit it, then see `heddle explain {name}`"));
    Ok(Exit::Success)
}
