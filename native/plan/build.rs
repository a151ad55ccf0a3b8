//! Reads the constants that the planner shares with the rewriter and the probes.

#[path = "../java_constants.rs"]
mod java_constants;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    [
        "rewrite/Plan",
        "capture/Accesses",
        "capture/Keys",
        "capture/Layout",
        "capture/Offsets",
        "capture/Watched",
        "probe/Guards",
    ]
    .iter()
    .try_for_each(|class| java_constants::translate(class, "i32"))
}
