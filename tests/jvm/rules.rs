//! The rules name the insides of other people's classes, which change.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use heddle_core::names::Definition;
use heddle_options::Options;
use heddle_plan::{Audit, Class, ClassSource, Hook, Image, LoaderId, Planner};
use heddle_spec::load;

use crate::support::{Family, Jdk, Program, SUPPORTED, jdks, libraries, repository};

static RUNTIME: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

const JDK_CLASSES: &str = "regex:/[a-z.]+/(java/(io|lang|net|text|util|security|nio/channels|nio/Bits)|jdk/internal/(lang|ref)\
                           |sun/(misc|instrument|nio/ch)).*class";

/// Some rows stand in for others that are switched off, and some serve one check.
const OPTIONS: [&str; 3] = ["", "sync=tasks", "spec=concurrency,predict=true"];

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
    if !SUPPORTED.iter().all(|&major| jdks().iter().any(|jdk| jdk.major == major)) {
        return crate::tools::skip(&format!("all of the JDKs {SUPPORTED:?}"));
    }
    let mut planners = OPTIONS.map(planner);
    for jdk in jdks() {
        let mut classes = Classes::of(jdk);
        let packages: Vec<_> = classes.packages().map(String::from).collect();
        let mut program = Classes::default();
        program.read_folder(&Family::litmus("platform").program().classes(jdk));
        let api = Program::at(repository("agent-java/api/src/main/java"));
        classes.read_folder(&api.classes(&jdks()[0]));
        libraries::jars().iter().for_each(|jar| classes.read_jar(jar, &planners[2]));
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

#[test]
fn each_name_is_marked_with_the_jdks_that_have_it() {
    let mut wrong = BTreeSet::new();
    for jdk in jdks() {
        let image = Image::open(&jdk.home).unwrap();
        for mut planner in OPTIONS.map(planner) {
            planner.set_jdk(jdk.major, image.packages());
            let mut audit = Audit::new(Arc::new(planner), &image).unwrap();
            let hooks = audit.all_hooks(&image);
            assert!(hooks.iter().filter(|hook| hook.is_found).count() > 100);
            let is_wrong = |it: &&Hook| {
                let is_exact = SUPPORTED.contains(&jdk.major) && !it.varies;
                it.is_expected && !it.is_found || it.is_found && !it.is_expected && is_exact
            };
            for hook in hooks.iter().filter(is_wrong) {
                let (state, name) = (if hook.is_found { "has" } else { "lacks" }, hook.name);
                wrong.insert(format!("{} {jdk} {state} {}", hook.origin, name.unwrap_or("|")));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", Vec::from_iter(wrong).join("\n"));
}

#[test]
fn a_hook_that_the_jdk_lacks_is_reported_if_its_class_is_used() {
    const POOL: &str = "java/util/concurrent/ThreadPoolExecutor";
    let jdk = &jdks()[0];
    let mut bytes = Image::open(&jdk.home).unwrap().class_file(POOL).unwrap();
    let at = bytes.windows(17).position(|it| it == b"processWorkerExit").unwrap();
    bytes[at..at + 17].copy_from_slice(b"processWorkerQuit");
    let run = |main| {
        let java =
            Program::folder("overlaps").java(jdk, main).jvm_arg("--patch-module=java.base=.");
        let file = java.folder().join(format!("{POOL}.class"));
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, &bytes).unwrap();
        java.run()
    };
    let pooled = run("Pooled");
    let skipped = pooled.succeeded().report()["trace"]["skipped"].as_array().unwrap();
    let [only] = &skipped[..] else { panic!("{skipped:#?}") };
    assert_eq!(only["what"], POOL.replace('/', "."));
    assert!(only["reason"].as_str().unwrap().contains("rule tasks.rules:"), "{only}");
    assert_eq!(pooled.report()["complete"], false);
    assert_eq!(run("Overlaps").succeeded().report()["complete"], true);
}

#[test]
fn a_class_that_the_jdk_lacks_is_reported() {
    let jdk = &jdks()[0];
    let (pretended, gone) =
        if jdk.major < 21 { (25, "VirtualThread") } else { (17, "MemoryAccess") };
    let (image, mut planner) = (Image::open(&jdk.home).unwrap(), planner(""));
    planner.set_jdk(pretended, image.packages());
    let planner = Arc::new(planner);
    Audit::new(planner.clone(), &image).unwrap().run(&image);
    let mut definitions = std::iter::from_fn(|| planner.sites.next_definition());
    assert!(
        definitions
            .any(|it| matches!(it, Definition::Skipped { reason, .. } if reason.contains(gone)))
    );
}

fn planner(options: &str) -> Planner {
    let options = Options::parse(options).unwrap();
    let specs = if options.specs.is_empty() { Vec::new() } else { load(&options.specs).unwrap() };
    Planner::new(&options, &specs, RUNTIME.iter().copied()).unwrap()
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
