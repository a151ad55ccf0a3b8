//! Finds the JDKs to test on.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fmt, fs};

const OLDEST: u32 = 17;

/// The JDKs whose sources the rules were written from.
pub const SUPPORTED: [u32; 3] = [17, 21, 25];

#[derive(Debug)]
pub struct Jdk {
    pub home: PathBuf,
    pub major: u32,
}

/// One JDK per major version, oldest first. There is at least one, and may be only one.
pub fn jdks() -> &'static [Jdk] {
    static JDKS: LazyLock<Vec<Jdk>> = LazyLock::new(|| {
        let mut jdks: Vec<_> = match env::var_os("HEDDLE_TEST_JDKS") {
            Some(homes) => env::split_paths(&homes).map(|home| Jdk::named(&home)).collect(),
            None => installed().filter_map(|home| Jdk::at(&home)).collect(),
        };
        jdks.sort_by_key(|jdk| jdk.major);
        jdks.dedup_by_key(|jdk| jdk.major);
        assert!(!jdks.is_empty(), "found no JDK {OLDEST} or newer; set HEDDLE_TEST_JDKS");
        jdks
    });
    &JDKS
}

/// Those from a version on. Says so if there is none.
pub fn jdks_from(major: u32) -> &'static [Jdk] {
    let found = &jdks()[jdks().partition_point(|jdk| jdk.major < major)..];
    if found.is_empty() {
        crate::tools::skip(&format!("JDK {major} or newer"));
    }
    found
}

impl Jdk {
    /// The path of `java`, `javac`, `jar`, ...
    pub fn tool(&self, name: &str) -> PathBuf {
        self.home.join("bin").join(name)
    }

    fn named(home: &Path) -> Self {
        Self::at(home).unwrap_or_else(|| {
            panic!("HEDDLE_TEST_JDKS: {} is not a JDK {OLDEST} or newer", home.display())
        })
    }

    fn at(home: &Path) -> Option<Self> {
        let release = fs::read_to_string(home.join("release")).ok()?;
        let version = release.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
        let major = version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()?;
        let jdk = Self { home: home.canonicalize().ok()?, major };
        (major >= OLDEST && jdk.tool("javac").is_file()).then_some(jdk)
    }
}

impl fmt::Display for Jdk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "JDK {}", self.major)
    }
}

fn installed() -> impl Iterator<Item = PathBuf> {
    let default = env::var_os("JAVA_HOME").map(PathBuf::from).or_else(home_on_path);
    let mut others: Vec<_> =
        fs::read_dir("/usr/lib/jvm").into_iter().flatten().flatten().map(|e| e.path()).collect();
    others.sort();
    default.into_iter().chain(others)
}

fn home_on_path() -> Option<PathBuf> {
    let path = env::var_os("PATH")?;
    let javac = env::split_paths(&path).find_map(|bin| bin.join("javac").canonicalize().ok())?;
    Some(javac.parent()?.parent()?.to_owned())
}
