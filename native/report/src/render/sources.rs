//! Finds the source file of a location, by a bounded search of the usual source roots.

use std::cell::{OnceCell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::Location;

/// How deep below the project a module may be.
const MAX_DEPTH: usize = 6;
const MAX_FOLDERS: usize = 2_000;
const MAX_ENTRIES: usize = 50_000;
const MAX_ENTRIES_PER_FOLDER: usize = 2_000;
const MAX_FILE_BYTES: u64 = 2 << 20;

/// Both the folders under `src/main` and, with `kt`, the extensions that count as source.
const LANGUAGES: [&str; 4] = ["java", "kotlin", "scala", "groovy"];
const BUILD_OUTPUT: [&str; 4] = ["target", "build", "out", "node_modules"];

pub(super) struct Sources {
    project: PathBuf,
    roots: OnceCell<Roots>,
    /// By path within a root.
    found: RefCell<HashMap<String, Option<Rc<Source>>>>,
}

pub(super) struct Source {
    /// From the top of the Git repository if the project is in one, else from the project.
    pub path: String,
    pub text: String,
}

impl Sources {
    pub fn new(project: &Path) -> Sources {
        let project = fs::canonicalize(project).unwrap_or_else(|_| project.into());
        Sources { project, roots: OnceCell::new(), found: RefCell::default() }
    }

    pub fn find(&self, location: &Location) -> Option<Rc<Source>> {
        let path = path_in_root(location)?;
        self.found
            .borrow_mut()
            .entry(path)
            .or_insert_with_key(|path| self.search(path, package(location)))
            .clone()
    }

    fn search(&self, path: &str, package: &str) -> Option<Rc<Source>> {
        let roots = self.roots.get_or_init(|| Roots::under(&self.project));
        let name = path.rsplit('/').next()?;
        // Kotlin and single-file programs need not keep a file in its package's folder.
        let candidates = roots.candidates(path).chain(roots.candidates(name));
        let mut matches = candidates.filter_map(|file| Some((read(&file)?, file)));
        let mut next_match = || matches.find(|(text, _)| declared_package(text) == package);
        let (text, file) = next_match()?;
        // Two `Main.java` without a package cannot be told apart, and no source beats the wrong one.
        if package.is_empty() {
            while let Some((other, _)) = next_match() {
                if other != text {
                    return None;
                }
            }
        }
        let top = self
            .project
            .ancestors()
            .find(|folder| folder.join(".git").exists())
            .unwrap_or(&self.project);
        let parts: Vec<_> =
            file.strip_prefix(top).ok()?.iter().map(|part| part.to_string_lossy()).collect();
        Some(Rc::new(Source { path: parts.join("/"), text }))
    }
}

/// Such as `shop/Cart.java`. A report from elsewhere cannot make it leave the root or name a file
/// that is not source code.
pub(super) fn path_in_root(location: &Location) -> Option<String> {
    let outermost = location.class.rsplit('.').next()?.split('$').next()?;
    let file = location.file.clone().unwrap_or_else(|| format!("{outermost}.java"));
    let extension = Path::new(&file).extension()?.to_str()?;
    let mut parts: Vec<_> = package(location).split('.').filter(|part| !part.is_empty()).collect();
    parts.push(&file);
    let is_source = extension == "kt" || LANGUAGES.contains(&extension);
    (is_source && !parts.iter().any(|part| part.contains(['/', '\\', ':'])))
        .then(|| parts.join("/"))
}

fn package(location: &Location) -> &str {
    location.class.rsplit_once('.').map_or("", |(package, _)| package)
}

/// Scala may spread the name over several clauses.
fn declared_package(text: &str) -> String {
    let clauses = text.lines().filter_map(|line| {
        line.trim_start_matches(['\u{feff}', ' ', '\t']).strip_prefix("package ")
    });
    let names = clauses.filter_map(|clause| {
        let name = clause.split([';', '{', ':', '/']).next()?.trim();
        (!name.contains(' ')).then(|| name.replace('`', ""))
    });
    // A Java file has one; what follows it is inside a text block.
    let is_java = |line: &str| line.trim_start().starts_with("package ") && line.contains(';');
    let count = if text.lines().any(is_java) { 1 } else { usize::MAX };
    names.take(count).collect::<Vec<_>>().join(".")
}

fn read(file: &Path) -> Option<String> {
    fs::metadata(file).ok().filter(|found| found.is_file() && found.len() <= MAX_FILE_BYTES)?;
    Some(String::from_utf8_lossy(&fs::read(file).ok()?).into_owned())
}

/// The source roots by the names in them, so that a class without source costs no file access.
struct Roots {
    folders: Vec<PathBuf>,
    by_entry: HashMap<OsString, Vec<usize>>,
}

impl Roots {
    fn under(project: &Path) -> Roots {
        let folders = source_roots(project);
        let mut by_entry: HashMap<_, Vec<_>> = HashMap::new();
        let all = folders
            .iter()
            .enumerate()
            .flat_map(|(index, folder)| entries(folder).map(move |entry| (index, entry)));
        for (index, entry) in all.take(MAX_ENTRIES) {
            by_entry.entry(entry.file_name()).or_default().push(index);
        }
        Roots { folders, by_entry }
    }

    fn candidates(&self, path: &str) -> impl Iterator<Item = PathBuf> {
        let holders = Path::new(path).iter().next().and_then(|first| self.by_entry.get(first));
        holders.into_iter().flatten().map(move |&index| self.folders[index].join(path))
    }
}

/// Every folder down to a `src`, and that one's source sets; the nearest come first.
fn source_roots(project: &Path) -> Vec<PathBuf> {
    let mut roots = Vec::new();
    let mut pending = VecDeque::from([(project.to_owned(), 0)]);
    while let Some((folder, depth)) = pending.pop_front().filter(|_| roots.len() < MAX_FOLDERS) {
        if depth > 0 && folder.ends_with("src") {
            for set in subfolders(&folder) {
                roots.extend(
                    LANGUAGES
                        .iter()
                        .map(|language| set.join(language))
                        .filter(|root| root.is_dir()),
                );
                roots.push(set);
            }
        } else if depth < MAX_DEPTH && pending.len() < MAX_FOLDERS {
            let modules = subfolders(&folder)
                .into_iter()
                .filter(|sub| !BUILD_OUTPUT.iter().any(|name| sub.ends_with(name)));
            pending.extend(modules.map(|module| (module, depth + 1)));
        }
        roots.push(folder);
    }
    roots
}

/// Leaves out hidden folders and links.
fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let mut folders: Vec<_> = entries(folder)
        .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()))
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .collect();
    folders.sort();
    folders
}

fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> {
    fs::read_dir(folder).into_iter().flatten().flatten().take(MAX_ENTRIES_PER_FOLDER)
}
