//! The steps of a live run, from simulated threads, against vector clocks and logged runs.

mod hand_overs;
mod journals;
mod keeping;
mod laps;
mod recalls;
mod threads;
