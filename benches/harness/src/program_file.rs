//! The user's own programs, as a TOML file lists them.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{self, Path};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::lab::spec_options_in;
use crate::program::{Program, Source, Targets};

/// Stands for the file's folder, since each JVM runs in an empty one.
const FOLDER: &str = "{dir}";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    program: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct Entry {
    name: String,
    java: Vec<String>,
    #[serde(default)]
    specs: Vec<String>,
    warmups: usize,
    rounds: NonZeroUsize,
    target: Option<f64>,
    default_target: Option<f64>,
}

/// Returns the programs that have these names, or all if there are none.
pub fn read(file: &Path, names: &[String]) -> Result<Vec<Program>> {
    let read = || {
        let text = fs::read_to_string(file)?;
        parse(&text, path::absolute(file)?.parent().context("it has no folder")?, names)
    };
    read().with_context(|| format!("cannot take programs from {}", file.display()))
}

fn parse(text: &str, folder: &Path, names: &[String]) -> Result<Vec<Program>> {
    let mut entries = toml::from_str::<File>(text)?.program;
    ensure!(!entries.is_empty(), "it lists none");
    for name in entries.iter().map(|it| &it.name).chain(names) {
        let count = entries.iter().filter(|it| it.name == *name).count();
        ensure!(count == 1, "{count} of them are called {name}");
    }
    entries.retain(|entry| names.is_empty() || names.contains(&entry.name));
    entries.into_iter().map(|entry| entry.program(folder)).collect()
}

impl Entry {
    fn program(self, folder: &Path) -> Result<Program> {
        ensure!(!self.java.is_empty(), "{} has no arguments for java", self.name);
        let path = folder.to_str().context("the name of its folder is not UTF-8")?;
        let arguments = self.java.iter().map(|it| it.replace(FOLDER, path)).collect();
        Ok(Program {
            specs: spec_options_in(folder, &self.specs),
            warmups: self.warmups,
            rounds: self.rounds.get(),
            targets: Targets { properties: self.target, defaults: self.default_target },
            ..Program::new(self.name, Source::User { arguments })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TWO: &str = r#"
        [[program]]
        name = "shop"
        java = ["-cp", "{dir}/classes", "Shop", "--rounds={rounds}"]
        specs = ["has-next", "cart.toml"]
        warmups = 2
        rounds = 3
        default-target = 2

        [[program]]
        name = "ten"
        java = ["Ten"]
        warmups = 5
        rounds = 5
    "#;

    fn programs(text: &str, names: &[&str]) -> Result<Vec<Program>> {
        let names: Vec<_> = names.iter().map(|&it| it.to_owned()).collect();
        parse(text, Path::new("/app"), &names)
    }

    #[test]
    fn fills_in_the_folder_and_the_rounds() {
        let shop = &programs(TWO, &[]).unwrap()[0];
        assert_eq!(shop.arguments("".as_ref()), ["-cp", "/app/classes", "Shop", "--rounds=5"]);
        assert_eq!(shop.specs, ["spec=has-next", "spec=/app/cart.toml"]);
        assert_eq!(shop.targets, Targets { properties: None, defaults: Some(2.0) });
    }

    #[test]
    fn a_program_that_is_not_told_its_rounds_keeps_them() {
        let all = programs(TWO, &[]).unwrap();
        assert_eq!(all[0].once().map(|it| (it.warmups, it.rounds)), Some((0, 1)));
        assert!(all[1].once().is_none());
    }

    #[test]
    fn chooses_by_name() {
        let chosen = programs(TWO, &["ten"]).unwrap();
        assert_eq!(chosen.iter().map(|it| &it.name).collect::<Vec<_>>(), ["ten"]);
    }

    #[test]
    fn refuses_slips() {
        let error = |text: &str, names| programs(text, names).err().unwrap().to_string();
        assert_eq!(error(TWO, &["eleven"]), "0 of them are called eleven");
        assert_eq!(error(&TWO.replace("ten", "shop"), &[]), "2 of them are called shop");
        assert_eq!(error(&TWO.replace(r#""Ten""#, ""), &[]), "ten has no arguments for java");
        assert_eq!(error("program = []", &[]), "it lists none");
        assert!(error(&TWO.replace("specs", "spec"), &[]).contains("unknown field `spec`"));
        assert!(error(&TWO.replace("rounds = 3", "rounds = 0"), &[]).contains("nonzero"));
    }
}
