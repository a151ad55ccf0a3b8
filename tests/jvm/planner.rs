//! The planner by itself, on class files that javac wrote.

use std::fs;

use heddle_options::Options;
use heddle_plan::{Class, ClassSource, LoaderId, Plan, Planner};
use heddle_spec::Spec;

use crate::support::{Program, jdks};

static RUNTIME: &[&[u8]] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// A loader that has the subject's file and no other.
struct OnlySubject(Vec<u8>);

impl ClassSource for OnlySubject {
    fn class_file(&self, name: &str) -> Option<Vec<u8>> {
        (name == "subject/Subject").then(|| self.0.clone())
    }
}

#[test]
fn only_methods_with_something_to_watch_are_picked() {
    let picked = |options, specs: &[Spec]| -> Vec<String> {
        let plan = plan(&planner(options, specs), &subject(), 1).unwrap();
        let methods = plan.iter().flat_map(Plan::methods).map(|it| it.split('(').next().unwrap());
        // A static initializer is bracketed under any options.
        methods.filter(|name| *name != "<clinit>").map(String::from).collect()
    };
    assert_eq!(picked("sync=none", &[]), [""; 0]);
    // The constructor hashes an object that has synchronized methods.
    assert_eq!(picked("sync=monitors", &[]), ["<init>", "signal", "awaitSignal"]);
    // Without the file of `System`, its `out` may be volatile too.
    assert_eq!(picked("sync=volatile", &[]), ["<init>", "watched", "exercise", "run"]);
    let seen = [spec("harmless", "seen.toml")];
    assert_eq!(picked("sync=none", &seen), ["exercise", "run"]);
    assert_eq!(picked("sync=none,exclude=subject", &seen), [""; 0]);
}

#[test]
fn what_was_kept_for_a_collected_loader_is_forgotten() {
    let planner = planner("", &[]);
    // A plan holds the indexes that its loader's fields were given.
    let encoded = || plan(&planner, &subject(), 1).unwrap().unwrap().encode();
    let first = encoded();
    planner.forget(LoaderId(2));
    assert_eq!(encoded(), first);
    planner.forget(LoaderId(1));
    assert_ne!(encoded(), first);
}

#[test]
fn classes_that_come_and_go_leave_no_memory_behind() {
    let (planner, original) = (planner("", &[]), subject());
    let places: Vec<_> =
        (0..original.len()).filter(|&at| original[at..].starts_with(b"Subject")).collect();
    let load = |loaders: std::ops::Range<u64>| {
        for loader in loaders {
            let (mut bytes, name) = (original.clone(), format!("S{loader:06}"));
            places.iter().for_each(|&at| bytes[at..at + 7].copy_from_slice(name.as_bytes()));
            plan(&planner, &bytes, loader).unwrap().unwrap();
            let (loader_id, source) = (LoaderId(loader), &OnlySubject(Vec::new()));
            let class = Class {
                bytes: &bytes,
                loader: loader_id,
                source,
                library: false,
                written_at: None,
            };
            planner.add_fields(&class, None).unwrap();
            let held = planner.bytes();
            planner.forget(LoaderId(loader));
            assert!(loader > 1 || planner.bytes() < held);
        }
        planner.bytes()
    };
    let settled = load(1..2000);
    assert!(load(2000..5000) <= settled + settled / 4, "{settled} and {}", planner.bytes());
}

#[test]
fn no_damaged_class_file_panics() {
    let specs = [spec("verifier", "everything.toml")];
    let planners = [planner("sync=all", &specs), planner("", &heddle_spec::load(&[]).unwrap())];
    let (original, mut random, mut planned) = (subject(), fastrand::Rng::with_seed(1), 0);
    for round in 0..3000 {
        let mut bytes = original.clone();
        for _ in 0..random.usize(1..6) {
            let at = random.usize(..bytes.len());
            bytes[at] =
                [random.u8(..), 0, 0xFF, bytes[at].wrapping_add(1), b'[', b')'][random.usize(..6)];
        }
        if round % 16 == 0 {
            bytes.truncate(random.usize(..bytes.len()));
        }
        let plan = plan(&planners[round % 2], &bytes, round as u64).ok().flatten();
        planned += usize::from(plan.is_some_and(|plan| !plan.encode().0.is_empty()));
    }
    assert!((300..2900).contains(&planned), "{planned} were planned");
}

fn subject() -> Vec<u8> {
    let classes = Program::folder("harmless/subject").classes(&jdks()[0]);
    fs::read(classes.join("subject/Subject.class")).unwrap()
}

fn spec(folder: &str, file: &str) -> Spec {
    Spec::parse(folder, &fs::read_to_string(Program::folder(folder).file(file)).unwrap()).unwrap()
}

fn planner(options: &str, specs: &[Spec]) -> Planner {
    let options = Options::parse(options).unwrap();
    let mut planner = Planner::new(&options, specs, RUNTIME.iter().copied()).unwrap();
    planner.set_jdk(17, ["java/lang", "java/io", "java/util"]);
    planner
}

fn plan(planner: &Planner, bytes: &[u8], loader: u64) -> Result<Option<Plan>, heddle_plan::Error> {
    let (loader, source) = (LoaderId(loader), &OnlySubject(bytes.to_vec()));
    planner.plan(&Class { bytes, loader, source, library: false, written_at: None })
}
