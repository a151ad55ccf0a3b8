//! Reads the constants that the agent shares with the probes.

#[path = "../java_constants.rs"]
mod java_constants;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    java_constants::translate("capture/Native", "usize")
}
