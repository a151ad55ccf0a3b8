//! Recorded and imported traces, their exports and their statistics.
