//! The rules name the insides of other people's classes, and a row that names them wrongly is
//! silently left out.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::Command;

use heddle_options::Options;
use heddle_plan::{Class, ClassSource, LoaderId, Planner};

use crate::support::{Family, Jdk, Program, jdks, libraries, repository};

static RUNTIME: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// The JDKs whose sources the rules were written from.
const WRITTEN_FOR: [u32; 2] = [17, 25];

const JDK_CLASSES: &str = "regex:/[a-z.]+/(java/(lang|util|security|nio/channels)|jdk/internal/(lang|ref)\
                           |sun/(misc|instrument))/.*class";

/// Class files by internal name.
#[derive(Default)]
struct Classes(HashMap<String, Vec<u8>>);

impl ClassSource for Classes {
    fn class_file(&self, name: &str) -> Option<Vec<u8>> {
        self.0.get(name).cloned()
    }
}

#[test]
fn every_row_finds_a_place() {
    if !WRITTEN_FOR.iter().all(|&major| jdks().iter().any(|jdk| jdk.major == major)) {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI needs JDKs {WRITTEN_FOR:?}");
        eprintln!("some rows are for one JDK only, so this needs all of {WRITTEN_FOR:?}");
        return;
    }
    // Some rows stand in for others that are switched off.
    let mut planners = ["", "sync=tasks"].map(|options| {
        Planner::new(&Options::parse(options).unwrap(), &[], RUNTIME.iter().copied()).unwrap()
    });
    for jdk in jdks() {
        let mut classes = Classes::of(jdk);
        let packages: Vec<_> = classes.packages().map(String::from).collect();
        let mut program = Classes::default();
        program.read_folder(&Family::litmus("platform").program().classes(jdk));
        let api = Program::at(repository("agent-java/api/src/main/java"));
        classes.read_folder(&api.classes(&jdks()[0]));
        libraries::class_path().for_each(|jar| classes.read_jar(&jar, &planners[0]));
        classes.0.extend(program.0.clone());
        for planner in &mut planners {
            planner.set_jdk(jdk.major, packages.iter().map(String::as_str));
            for (name, bytes) in &classes.0 {
                if planner.has_rows(name) || program.0.contains_key(name) {
                    let (loader, source) = (LoaderId(jdk.major.into()), &classes);
                    let class = Class { bytes, loader, source, library: true, written_at: None };
                    planner.plan(&class).unwrap_or_else(|error| panic!("{jdk}, {name}: {error}"));
                }
            }
        }
    }
    let unused: Vec<_> = planners.iter().flat_map(Planner::unused_rows).collect();
    assert!(unused.is_empty(), "a probe of these rows goes nowhere: {unused:#?}");
}

impl Classes {
    fn of(jdk: &Jdk) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut jimage = Command::new(jdk.tool("jimage"));
        jimage.args(["extract", "--include", JDK_CLASSES, "--dir"]).arg(folder.path());
        assert!(jimage.arg(jdk.home.join("lib/modules")).status().unwrap().success());
        let mut classes = Self::default();
        for module in fs::read_dir(folder.path()).unwrap() {
            classes.read_folder(&module.unwrap().path());
        }
        classes
    }

    fn packages(&self) -> impl Iterator<Item = &str> {
        self.0.keys().filter_map(|name| Some(name.rsplit_once('/')?.0))
    }

    fn read_folder(&mut self, root: &Path) {
        let mut folders = vec![root.to_owned()];
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                let relative = path.strip_prefix(root).unwrap().to_str().unwrap();
                if let Some(name) = relative.strip_suffix(".class") {
                    self.0.insert(name.to_owned(), fs::read(&path).unwrap());
                } else if path.is_dir() {
                    folders.push(path);
                }
            }
        }
    }

    /// Takes the classes that have rows.
    fn read_jar(&mut self, jar: &Path, planner: &Planner) {
        let mut archive = zip::ZipArchive::new(File::open(jar).unwrap()).unwrap();
        let names = archive.file_names().filter_map(|file| file.strip_suffix(".class"));
        let names: Vec<_> = names.filter(|name| planner.has_rows(name)).map(String::from).collect();
        for name in names {
            let mut bytes = Vec::new();
            archive.by_name(&format!("{name}.class")).unwrap().read_to_end(&mut bytes).unwrap();
            self.0.insert(name, bytes);
        }
    }
}
