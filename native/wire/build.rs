//! Turns the constants of `Layout.java` into Rust, so that the records have one definition.

#[path = "../java_constants.rs"]
mod java_constants;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    java_constants::translate("capture/Layout", "u32")
}
