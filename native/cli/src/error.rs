//! How a subcommand ends.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

use crate::output;

pub type Result<T> = std::result::Result<T, Error>;

/// The end of a subcommand that did its work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    GateFailed,
    BadCall,
    /// A program's own code, or one that stands in for it.
    Code(u8),
}

impl Exit {
    pub fn gate(passed: bool) -> Exit {
        if passed { Exit::Success } else { Exit::GateFailed }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(match exit {
            Exit::Success => 0,
            Exit::GateFailed => 66,
            Exit::BadCall => 2,
            Exit::Code(code) => code,
        })
    }
}

/// A bad call, spec or trace: a message and exit code 2. `?` makes one from any error.
#[derive(Debug)]
pub struct Error {
    message: String,
    closed_pipe: bool,
}

impl Error {
    pub fn new(message: impl Display) -> Error {
        Error { message: message.to_string(), closed_pipe: false }
    }

    pub(crate) fn report(self) -> Exit {
        // A reader such as `head` has all that it wants.
        if self.closed_pipe {
            return Exit::Success;
        }
        output::error(self.message);
        Exit::BadCall
    }
}

impl<E: std::error::Error + 'static> From<E> for Error {
    fn from(error: E) -> Error {
        let first: &(dyn std::error::Error + 'static) = &error;
        let closed_pipe = std::iter::successors(Some(first), |error| error.source())
            .filter_map(|error| error.downcast_ref::<io::Error>())
            .any(|error| error.kind() == io::ErrorKind::BrokenPipe);
        Error { message: error.to_string(), closed_pipe }
    }
}

/// Says what was being done: `fs::read(path).context(format!("cannot read {}", path.display()))`.
pub trait Context<T> {
    fn context(self, what: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> Context<T> for std::result::Result<T, E> {
    fn context(self, what: impl Display) -> Result<T> {
        self.map_err(|error| {
            let error = error.into();
            Error { message: format!("{what}: {}", error.message), ..error }
        })
    }
}
