//! The standard streams. Text may carry ANSI colours, which are removed where they are unwanted.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::AnsiColor;

use crate::error::{Context, Result};

/// Writes `text` to standard output. A closed pipe is no error, so a gate still sets the exit code.
pub fn print(text: impl Display) -> Result<()> {
    let mut out = anstream::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Standard output for bulk data, unfiltered. Flush it. A closed pipe, passed up with `?`, ends
/// the command quietly.
pub fn stdout() -> impl Write {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Writes `text` to standard error.
pub fn eprint(text: impl Display) {
    let text = text.to_string();
    let plain = || anstream::adapter::strip_str(&text).to_string();
    heddle_text::write_to_stderr(&if stderr_has_colour() { text.clone() } else { plain() });
}

/// Writes a line of Heddle's own to standard error.
pub fn note(message: impl Display) {
    eprint(format_args!("heddle: {message}\n"));
}

pub fn error(message: impl Display) {
    let style = AnsiColor::Red.on_default().bold();
    note(format_args!("{style}error:{style:#} {}", message.to_string().trim_end()));
}

pub fn stderr_has_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

pub(crate) fn set_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    }
    .write_global();
}
