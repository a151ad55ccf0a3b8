//! The analysis, through its public interface.

mod examples;
mod limits;
mod live;
mod oracle;
mod properties;
mod random;
mod run;
