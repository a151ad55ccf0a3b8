//! The analysis, through its public interface.

mod examples;
mod limits;
mod oracle;
mod properties;
mod random;
mod run;
