//! Turns the constants of `Layout.java` into Rust, so that the records have one definition.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const LAYOUT: &str = "../../agent-java/runtime/src/main/java/io/heddle/capture/Layout.java";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={LAYOUT}");
    let java = fs::read_to_string(LAYOUT).map_err(|error| format!("{LAYOUT}: {error}"))?;
    let mut rust = String::new();
    for (number, line) in (1..).zip(java.lines()) {
        let Some(declaration) = line.trim().strip_prefix("public static final ") else { continue };
        let (name, value) = constant(declaration)
            .ok_or_else(|| format!("{LAYOUT}:{number}: expected `int NAME = <decimal>;`"))?;
        writeln!(rust, "pub const {name}: u32 = {value};")?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("layout.rs"), rust)?;
    Ok(())
}

fn constant(declaration: &str) -> Option<(&str, u32)> {
    let (name, value) = declaration.strip_prefix("int ")?.split_once('=')?;
    let (value, _) = value.split_once(';')?;
    Some((name.trim(), value.trim().replace('_', "").parse().ok()?))
}
