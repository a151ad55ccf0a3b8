//! Finds the specs that the `spec` option names, and reads their files.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use heddle_text::{NotText, decode, nearest};

use crate::error::Error;
use crate::{BUILT_INS, BuiltIn, CONCURRENCY_GROUP, DEFAULT_GROUP, Origin, Spec, read};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// Loads specs, each argument being a file, a folder of them or a built-in's name. No argument
/// means the default checks. A spec that is named twice counts once.
pub fn load(arguments: &[String]) -> Result<Vec<Spec>, Error> {
    if arguments.is_empty() {
        return resolve_built_in(DEFAULT_GROUP);
    }
    let mut specs: Vec<Spec> = Vec::new();
    for argument in arguments {
        for spec in resolve(argument)? {
            match specs.iter().find(|known| known.property.name == spec.property.name) {
                None => specs.push(spec),
                Some(known) if known.source == spec.source => {}
                Some(known) => {
                    let (name, first, second) = (&spec.property.name, &known.origin, &spec.origin);
                    let cause = format!("two different specs have this name ({first}; {second})");
                    return Err(Error::about(name, cause).help("give one of them another `name`"));
                }
            }
        }
    }
    Ok(specs)
}

/// Whether [`load`] takes the argument for a path, and not for a built-in's name.
pub fn names_a_path(argument: &str) -> bool {
    is_file(Path::new(argument)) || resolve_built_in(argument).is_ok_and(|found| found.is_empty())
}

/// One that cannot be looked at counts, so that reading it says why.
fn is_file(path: &Path) -> bool {
    !path.is_dir() && !matches!(path.try_exists(), Ok(false))
}

fn resolve(argument: &str) -> Result<Vec<Spec>, Error> {
    let path = Path::new(argument);
    if is_file(path) {
        return Ok(vec![read_file(path)?]);
    }
    // A folder that happens to share a built-in's name does not hide it; `./name` is the folder.
    let built_ins = resolve_built_in(argument)?;
    if !built_ins.is_empty() {
        return Ok(built_ins);
    }
    if !path.is_dir() {
        return Err(not_found(argument));
    }
    let files = spec_files(path).map_err(|error| unreadable(path, &error))?;
    if files.is_empty() {
        return Err(Error::about(argument, "this folder holds no `.toml` file"));
    }
    files.iter().map(|file| read_file(file)).collect()
}

fn resolve_built_in(name: &str) -> Result<Vec<Spec>, Error> {
    BUILT_INS.iter().filter(|spec| spec.is_named(name)).map(BuiltIn::load).collect()
}

/// The folder's own `.toml` files by name, without the hidden ones that editors and macOS leave.
fn spec_files(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        let is_toml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
        if is_toml && !entry.file_name().as_encoded_bytes().starts_with(b".") && !path.is_dir() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn read_file(path: &Path) -> Result<Spec, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, &error))?;
    let file = path.display().to_string();
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(Error::about(file, "a spec is at most 1 MiB"));
    }
    let text = decode(&bytes).map_err(|NotText { line }| {
        Error::about(format_args!("{file}:{line}"), "this line is neither UTF-8 nor UTF-16")
            .help("save the file as UTF-8")
    })?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    read::spec(&file, &stem, &text, Origin::File(path.to_owned()))
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    Error::about(path.display(), format!("cannot read the spec: {error}"))
}

fn not_found(argument: &str) -> Error {
    let path = Path::new(argument);
    let folder = path.parent().unwrap_or(path);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let neighbours = spec_files(&Path::new(".").join(folder)).unwrap_or_default();
    let neighbours: Vec<_> =
        neighbours.iter().filter_map(|file| file.file_stem()?.to_str()).collect();
    let built_ins: Vec<_> =
        BUILT_INS.iter().map(|spec| spec.name).chain([DEFAULT_GROUP, CONCURRENCY_GROUP]).collect();

    let stem = name.strip_suffix(".toml").unwrap_or(&name);
    let file = nearest(stem, &neighbours).map(|stem| folder.join(format!("{stem}.toml")));
    let help = match (file, nearest(stem, &built_ins)) {
        (Some(file), _) => format!("did you mean `{}`?", file.display()),
        (None, Some(name)) => format!("did you mean the built-in `{name}`?"),
        (None, None) => "`heddle list` shows the built-in specs".to_owned(),
    };
    Error::about(argument, "no such spec: it is not a file, a folder or a built-in").help(help)
}
