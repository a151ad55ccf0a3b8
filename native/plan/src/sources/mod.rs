//! Where class files are kept. Asking a class loader would run the program's code under the program's
//! locks, so they are read here, from the JDK's image and from the jars and folders that loaders name.
//! What is not found is left to the running program to resolve.

mod image;
mod jar;
mod manifest;
mod place;
mod shared_strings;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub use image::Image;

use crate::meter::{Meter, Share};
use crate::{ClassSource, LoaderId, Planner};
use jar::{Jar, Span};
use place::Place;

/// What is larger is taken for damage.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// Where the OpenTelemetry agent's jar has the classes that only its own loader sees.
const HIDDEN: &str = "inst";

/// The class paths of all loaders.
pub struct Sources {
    shared: Arc<Shared>,
    boot: Arc<ClassPath>,
    loaders: DashMap<LoaderId, Arc<ClassPath>, FxBuildHasher>,
}

struct Shared {
    image: Image,
    jdk: u32,
    jars: Mutex<FxHashMap<Span, Weak<Jar>>>,
    meter: Meter,
}

/// The places of one loader.
pub struct ClassPath {
    shared: Arc<Shared>,
    parent: Option<Arc<ClassPath>>,
    roots: Mutex<Roots>,
    share: Share,
}

#[derive(Default)]
struct Roots {
    urls: FxHashSet<Box<str>>,
    /// How much of the loader's own list has been added.
    listed: usize,
    all: Vec<Root>,
    /// How many of them have had their manifests' class paths put behind them.
    expanded: usize,
}

enum Root {
    Folder(PathBuf),
    /// With the folder inside it, which is empty or ends in a slash.
    Jar(Arc<Jar>, String),
}

impl Sources {
    /// Its memory counts as the planner's.
    pub fn new(image: Image, jdk: u32, planner: &Planner) -> Sources {
        let meter = planner.meter.clone();
        let shared = Arc::new(Shared { image, jdk, jars: Mutex::default(), meter });
        let boot = ClassPath::new(&shared, None);
        boot.share.add(shared.image.bytes());
        Sources { shared, boot, loaders: DashMap::default() }
    }

    /// Adds jars or folders that every loader is taken to see.
    pub fn append_to_boot(&self, paths: impl IntoIterator<Item = PathBuf>) {
        let mut roots = self.boot.roots();
        paths.into_iter().for_each(|path| self.boot.append(&mut roots, path.into()));
    }

    /// Likewise for an entry of the module path, which is a module or a folder of them.
    pub fn append_modules(&self, path: &Path) {
        if path.is_dir() && !path.join("module-info.class").exists() {
            self.append_to_boot(place::children(path));
        } else {
            self.append_to_boot([path.into()]);
        }
    }

    /// `parent` is asked only the first time.
    pub fn of(&self, loader: LoaderId, parent: impl FnOnce() -> Arc<ClassPath>) -> Arc<ClassPath> {
        let known = self.loaders.get(&loader).map(|known| known.clone());
        known.or_else(|| (loader == LoaderId::BOOT).then(|| self.boot.clone())).unwrap_or_else(
            || {
                let new = ClassPath::new(&self.shared, Some(parent()));
                self.loaders.entry(loader).or_insert(new).clone()
            },
        )
    }

    pub fn image(&self) -> &Image {
        &self.shared.image
    }

    pub fn forget(&self, loader: LoaderId) {
        if self.loaders.remove(&loader).is_some_and(|(_, gone)| !gone.roots().all.is_empty()) {
            lock(&self.shared.jars).retain(|_, jar| jar.strong_count() > 0);
        }
    }
}

impl ClassPath {
    /// How much of the loader's own list of URLs, which only grows, is known.
    pub fn listed(&self) -> usize {
        self.roots().listed
    }

    /// Adds the URLs that follow the first `known` in that list. True if any is new.
    pub fn add_listed(&self, known: usize, urls: &[String]) -> bool {
        let added = urls.iter().filter(|url| self.add(url)).count();
        self.roots().listed = known + urls.len();
        added > 0
    }

    /// Adds the URL that a class came from. True if it is new.
    pub fn add_origin(&self, url: &str, class: &str) -> bool {
        let is_new = self.add(url);
        let hidden =
            is_new.then(|| Place::at(url)).flatten().map(|it| Place { inner: HIDDEN.into(), ..it });
        let has_class = |root: &Root| root.read(&format!("{class}.class")).is_some();
        if let Some(root @ Root::Jar(..)) =
            hidden.and_then(|it| self.shared.open(it)).filter(has_class)
        {
            self.roots().all.push(root);
        }
        is_new
    }

    /// True if the URL is new.
    pub fn add(&self, url: &str) -> bool {
        let mut roots = self.roots();
        let Some(place) = (!roots.urls.contains(url)).then(|| Place::at(url)).flatten() else {
            return false;
        };
        roots.urls.insert(url.into());
        self.share.add(2 * url.len());
        let siblings = if roots.urls.len() == 1 { place.siblings() } else { Vec::new() };
        siblings.into_iter().chain([place]).for_each(|place| self.append(&mut roots, place));
        true
    }

    fn new(shared: &Arc<Shared>, parent: Option<Arc<ClassPath>>) -> Arc<ClassPath> {
        let share = shared.meter.share(size_of::<ClassPath>());
        Arc::new(ClassPath { shared: shared.clone(), parent, roots: Mutex::default(), share })
    }

    fn roots(&self) -> MutexGuard<'_, Roots> {
        lock(&self.roots)
    }

    fn append(&self, roots: &mut Roots, place: Place) {
        self.insert(roots, roots.all.len(), place);
    }

    fn insert(&self, roots: &mut Roots, at: usize, place: Place) {
        if let Some(root) = self.shared.open(place).filter(|root| !roots.all.contains(root)) {
            self.share.add(size_of::<Root>());
            roots.all.insert(at, root);
        }
    }

    fn read(&self, file: &str) -> Option<Vec<u8>> {
        let (mut roots, mut next) = (self.roots(), 0);
        loop {
            let root = roots.all.get(next)?;
            next += 1;
            if let Some(bytes) = root.read(file) {
                return Some(bytes);
            }
            if next > roots.expanded {
                for place in root.class_path().into_iter().rev() {
                    self.insert(&mut roots, next, place);
                }
                roots.expanded = next;
            }
        }
    }
}

impl ClassSource for ClassPath {
    /// A loader may look in its parent first or last, so if the two differ, neither is trusted.
    fn class_file(&self, name: &str) -> Option<Vec<u8>> {
        if self.shared.image.is_jdk(name) {
            return self.shared.image.class_file(name);
        }
        let file = format!("{name}.class");
        let chain = std::iter::successors(Some(self), |path| path.parent.as_deref());
        let mut found =
            chain.filter_map(|path| path.read(&file)).chain(self.shared.image.class_file(name));
        found.next().filter(|first| found.all(|other| other == *first))
    }
}

impl Shared {
    fn open(&self, Place { path, inner }: Place) -> Option<Root> {
        let file = fs::metadata(&path).ok()?;
        if !file.is_file() {
            return file.is_dir().then_some(Root::Folder(path));
        }
        let jar = self.jar(Span::whole(&path, &file));
        Some(match () {
            () if inner.is_empty() => Root::Jar(jar, inner),
            () if inner.ends_with(".jar") => {
                Root::Jar(self.jar(jar.nested(&inner)?), String::new())
            }
            () => Root::Jar(jar, inner + "/"),
        })
    }

    fn jar(&self, span: Span) -> Arc<Jar> {
        let mut jars = lock(&self.jars);
        jars.get(&span).and_then(Weak::upgrade).unwrap_or_else(|| {
            let jar = Arc::new(Jar::new(span.clone(), self.jdk, &self.meter));
            jars.insert(span, Arc::downgrade(&jar));
            jar
        })
    }
}

impl Root {
    fn read(&self, file: &str) -> Option<Vec<u8>> {
        match self {
            Root::Folder(folder) => {
                let path = folder.join(file);
                fs::metadata(&path).ok().filter(|it| it.is_file() && it.len() <= MAX_FILE_BYTES)?;
                fs::read(path).ok()
            }
            Root::Jar(jar, folder) if folder.is_empty() => jar.read(file),
            Root::Jar(jar, folder) => jar.read(&format!("{folder}{file}")),
        }
    }

    fn class_path(&self) -> Vec<Place> {
        let Root::Jar(jar, _) = self else { return Vec::new() };
        jar.class_path().iter().filter_map(|url| Place::beside(jar.path(), url)).collect()
    }
}

impl PartialEq for Root {
    fn eq(&self, other: &Root) -> bool {
        match (self, other) {
            (Root::Folder(one), Root::Folder(other)) => one == other,
            (Root::Jar(one, a), Root::Jar(other, b)) => Arc::ptr_eq(one, other) && a == b,
            _ => false,
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
