//! The real libraries of `tests/libraries/pom.xml`, resolved by Maven once.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use super::{cache, repository, run_tool};

/// Every jar, with the transitive dependencies.
pub fn jars() -> &'static [PathBuf] {
    static JARS: LazyLock<Vec<PathBuf>> = LazyLock::new(resolve);
    &JARS
}

/// The jar of one Maven artifact, such as `opentelemetry-javaagent`.
pub fn jar(artifact: &str) -> &'static Path {
    let found = jars().iter().find(|jar| artifact_of(jar) == artifact);
    found.unwrap_or_else(|| panic!("tests/libraries/pom.xml does not bring in {artifact}"))
}

/// The jars that belong on a class path: all but Java agents, and loggers that others would find.
pub fn class_path() -> impl Iterator<Item = PathBuf> {
    let apart = ["opentelemetry-javaagent", "logback-classic", "log4j-api"];
    jars().iter().filter(move |jar| !apart.contains(&artifact_of(jar))).cloned()
}

/// A Maven repository keeps a jar in `<artifact>/<version>/`.
fn artifact_of(jar: &Path) -> &str {
    jar.iter().nth_back(2).and_then(|name| name.to_str()).unwrap_or_default()
}

fn resolve() -> Vec<PathBuf> {
    let pom = repository("tests/libraries/pom.xml");
    let mut hasher = DefaultHasher::new();
    fs::read(&pom).unwrap().hash(&mut hasher);
    let list = cache().join(format!("libraries-{:016x}", hasher.finish()));
    read_list(&list).unwrap_or_else(|| {
        let scratch = tempfile::tempdir_in(cache()).unwrap();
        let fresh = scratch.path().join("class-path");
        run_tool(
            Command::new("mvn")
                .args(["--batch-mode", "--quiet", "dependency:build-classpath", "--file"])
                .arg(&pom)
                .arg(format!("-Dmdep.outputFile={}", fresh.display())),
        );
        fs::rename(fresh, &list).unwrap();
        read_list(&list).expect("Maven lists jars that exist")
    })
}

fn read_list(list: &Path) -> Option<Vec<PathBuf>> {
    let jars: Vec<_> = env::split_paths(fs::read_to_string(list).ok()?.trim()).collect();
    jars.iter().all(|jar| jar.is_file()).then_some(jars)
}
