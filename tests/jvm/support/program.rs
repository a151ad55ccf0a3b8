//! A folder of Java sources, compiled once per JDK and content.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::{env, fs};

use super::{Java, Jdk, cache, libraries, repository, run_tool};

/// A source whose name ends in one of these, like `Threads21.java`, needs that JDK or a newer one.
const RELEASES: [u32; 2] = [21, 25];

#[derive(Clone, Debug)]
pub struct Program {
    folder: PathBuf,
    class_path: Vec<PathBuf>,
    included: Vec<PathBuf>,
    javac_args: Vec<String>,
}

impl Program {
    /// The sources under `tests/programs/<name>`.
    pub fn folder(name: &str) -> Self {
        Self::at(repository("tests/programs").join(name))
    }

    /// The sources under any folder.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), class_path: vec![], included: vec![], javac_args: vec![] }
    }

    /// Compiles and runs against the [`libraries`].
    pub fn with_libraries(mut self) -> Self {
        self.class_path.extend(libraries::class_path());
        // These two judge the jars (their manifests and optional annotations), not the sources.
        self.javac_arg("-Xlint:-path,-classfile")
    }

    /// Compiles and runs against a jar or a folder of classes.
    pub fn with_class_path(mut self, entry: impl Into<PathBuf>) -> Self {
        self.class_path.push(entry.into());
        self
    }

    /// Compiles the sources under `tests/programs/<name>` along with this program's own.
    pub fn including(mut self, name: &str) -> Self {
        self.included.push(Self::folder(name).folder);
        self
    }

    pub fn javac_arg(mut self, arg: impl Into<String>) -> Self {
        self.javac_args.push(arg.into());
        self
    }

    /// A file in the program's folder, such as a spec.
    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// Prepares a run of `main_class` under the agent.
    pub fn java(&self, jdk: &Jdk, main_class: &str) -> Java {
        let entries = [self.classes(jdk)].into_iter().chain(self.class_path.iter().cloned());
        Java::new(jdk).arg("-cp").arg(env::join_paths(entries).unwrap()).arg(main_class)
    }

    /// The folder of compiled classes.
    pub fn classes(&self, jdk: &Jdk) -> PathBuf {
        static BUILDS: LazyLock<Mutex<HashMap<u64, Arc<OnceLock<()>>>>> =
            LazyLock::new(Mutex::default);

        let sources = self.sources(jdk);
        let key = self.fingerprint(jdk, &sources);
        let classes = cache().join(format!("classes-{key:016x}"));
        let build = BUILDS.lock().unwrap().entry(key).or_default().clone();
        build.get_or_init(|| {
            if !classes.is_dir() {
                self.compile(jdk, &sources, &classes);
            }
        });
        classes
    }

    pub(super) fn sources(&self, jdk: &Jdk) -> Vec<PathBuf> {
        let mut sources = Vec::new();
        for folder in self.included.iter().chain([&self.folder]) {
            collect_sources(folder, &mut sources);
        }
        sources.retain(|source| {
            let name = source.file_stem().unwrap().to_string_lossy();
            RELEASES.iter().all(|&needs| jdk.major >= needs || !name.ends_with(&needs.to_string()))
        });
        sources.sort();
        sources
    }

    fn fingerprint(&self, jdk: &Jdk, sources: &[PathBuf]) -> u64 {
        let mut hasher = DefaultHasher::new();
        (&jdk.home, jdk.major, &self.class_path, &self.javac_args).hash(&mut hasher);
        for source in sources {
            (source.file_name(), fs::read(source).unwrap()).hash(&mut hasher);
        }
        hasher.finish()
    }

    fn compile(&self, jdk: &Jdk, sources: &[PathBuf], classes: &Path) {
        let scratch = tempfile::tempdir_in(cache()).unwrap();
        let fresh = scratch.path().join("classes");
        let mut javac = Command::new(jdk.tool("javac"));
        javac.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-encoding", "UTF-8"]);
        javac.args(["-g", "-Xlint:all", "-Werror", "-proc:none"]).args(&self.javac_args);
        if !self.class_path.is_empty() {
            javac.arg("-cp").arg(env::join_paths(&self.class_path).unwrap());
        }
        run_tool(javac.arg("-d").arg(&fresh).args(sources));
        // Another test process may have got there first, with the same result.
        if let Err(error) = fs::rename(fresh, classes) {
            assert!(classes.is_dir(), "cannot keep {}: {error}", classes.display());
        }
    }
}

fn collect_sources(folder: &Path, sources: &mut Vec<PathBuf>) {
    let entries = fs::read_dir(folder).unwrap_or_else(|e| panic!("{}: {e}", folder.display()));
    for path in entries.map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            collect_sources(&path, sources);
        } else if path.extension().is_some_and(|extension| extension == "java") {
            sources.push(path);
        }
    }
}
