//! Builds the Java half with Maven, and lists its class files for `libheddle.so` to embed.

#[path = "native/entry/embed.rs"]
mod embed;

use std::error::Error;
use std::fmt::Write;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

fn main() -> Result<(), Box<dyn Error>> {
    for input in ["pom.xml", "runtime/pom.xml", "runtime/src"] {
        println!("cargo::rerun-if-changed=agent-java/{input}");
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    embed::locate_library(&out)?;
    let target = out.join("java");
    if target.exists() {
        // The shaded jar replaces the plain one, and must not be shaded again.
        fs::remove_dir_all(&target)?;
    }
    maven(&target)?;
    let classes = unpack(&target.join("heddle-runtime/heddle-runtime.jar"), &target)?;
    Ok(fs::write(out.join("runtime.rs"), format!("&[{classes}]"))?)
}

fn maven(target: &Path) -> Result<(), Box<dyn Error>> {
    let output = Command::new("mvn")
        .args(["--batch-mode", "--quiet", "--file=agent-java/runtime/pom.xml", "package"])
        .arg(format!("-Dheddle.target={}", target.display()))
        .output()
        .map_err(|error| format!("cannot run mvn, which builds the Java half: {error}"))?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
        return Err("Maven could not build agent-java".into());
    }
    Ok(())
}

/// Returns an `include_bytes!` for each class.
fn unpack(jar: &Path, folder: &Path) -> Result<String, Box<dyn Error>> {
    let mut jar = zip::ZipArchive::new(File::open(jar)?)?;
    let mut includes = String::new();
    for index in 0..jar.len() {
        let mut entry = jar.by_index(index)?;
        if entry.name().ends_with(".class") && !entry.name().ends_with("-info.class") {
            let path = folder.join(format!("{index}.class"));
            io::copy(&mut entry, &mut File::create(&path)?)?;
            writeln!(includes, "include_bytes!({path:?}),")?;
        }
    }
    Ok(includes)
}
