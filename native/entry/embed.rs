//! The part of the build script that tells `main.rs` where `libheddle.so` will be.
//!
//! Cargo links a package's library before it compiles the package's executable, and compiles the
//! executable again whenever the library changes, so the embedded copy is never stale.

use std::fs::File;
use std::io;
use std::path::Path;

pub fn locate_library(out: &Path) -> io::Result<()> {
    // OUT_DIR is PROFILE/build/PACKAGE/out, and libraries are linked in PROFILE/deps.
    let deps = out.ancestors().nth(3).map(|profile| profile.join("deps"));
    let folder = deps.filter(|deps| deps.is_dir()).unwrap_or_else(|| {
        println!("cargo::warning=unknown target layout: heddle will need libheddle.so beside it");
        out.into()
    });
    let library = folder.join("libheddle.so");
    // `cargo check` links nothing, yet `include_bytes!` needs a file.
    if !library.exists() {
        File::create(&library)?;
    }
    println!("cargo::rustc-env=HEDDLE_LIBRARY={}", library.display());
    Ok(())
}
