//! A fence on every thread at once, which lets the probes' common path do without one.

use rustix::thread::{MembarrierCommand, membarrier, membarrier_query};

pub fn is_available() -> bool {
    membarrier_query().contains_command(MembarrierCommand::PrivateExpedited)
}

/// Registers on first use: that takes milliseconds, and most programs never get here.
pub fn all_threads() -> bool {
    let fence = || membarrier(MembarrierCommand::PrivateExpedited).is_ok();
    fence() || membarrier(MembarrierCommand::RegisterPrivateExpedited).is_ok() && fence()
}
