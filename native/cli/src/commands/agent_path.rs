use std::io::Write;
use std::os::unix::ffi::OsStrExt;

use crate::error::{Exit, Result};
use crate::library::Library;
use crate::output;

/// Print the path of the agent library, for -agentpath
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {}

const EXAMPLES: &str = "\
Example:
  java \"-agentpath:$(heddle agent-path)=spec=cart.toml,report=heddle-%p.json\" -jar app.jar";

pub fn run(_: Args, library: Library) -> Result<Exit> {
    let mut out = output::stdout();
    out.write_all(library.path()?.as_os_str().as_bytes())?;
    out.write_all(b"\n")?;
    out.flush()?;
    Ok(Exit::Success)
}
