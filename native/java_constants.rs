//! For build scripts: turns the `int` constants of a Java class into Rust, so that what both
//! languages must agree on has one definition.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const SOURCES: &str = "../../agent-java/runtime/src/main/java/io/heddle";

/// Writes `OUT_DIR/<Class>.rs` for a class given as `package/Class`. It has a constant of type `ty`
/// for each one with a decimal literal, and `NAMED` with their names.
pub fn translate(class: &str, ty: &str) -> Result<(), Box<dyn Error>> {
    let path = format!("{SOURCES}/{class}.java");
    println!("cargo::rerun-if-changed={path}");
    let java = fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
    let (mut rust, mut all) = (String::new(), String::new());
    for (name, value) in java.lines().filter_map(constant) {
        writeln!(rust, "#[allow(dead_code)] pub const {name}: {ty} = {value};")?;
        write!(all, "({name:?}, {value}),")?;
    }
    writeln!(rust, "#[allow(dead_code)] pub const NAMED: &[(&str, {ty})] = &[{all}];")?;
    let name = class.rsplit('/').next().unwrap_or(class);
    fs::write(Path::new(&env::var("OUT_DIR")?).join(format!("{name}.rs")), rust)?;
    Ok(())
}

fn constant(line: &str) -> Option<(&str, i64)> {
    let line = line.trim();
    let declaration = line.strip_prefix("public ").unwrap_or(line);
    let (name, value) = declaration.strip_prefix("static final int ")?.split_once('=')?;
    Some((name.trim(), value.split_once(';')?.0.trim().parse().ok()?))
}
