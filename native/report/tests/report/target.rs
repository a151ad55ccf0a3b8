use std::fs;
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use heddle_report::{Format, Report, Target};

use crate::support::*;

fn names(folder: &Path) -> Vec<String> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn the_extension_decides_the_format() {
    let formats = ["a.json", "a.txt", "A.HTML", "a.b.sarif", "a.xml"]
        .map(|name| Target::new(name).unwrap().format());
    assert_eq!(formats, Format::ALL);
    let error = Target::new("a.jsno").unwrap_err().to_string();
    assert_eq!(
        error,
        "a.jsno: a report's name must end in one of .json, .txt, .html, .sarif, .xml"
    );
}

#[test]
fn a_check_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let old = write(folder.path(), "old.json", "precious");
    Target::new(&old).unwrap().check().unwrap();
    Target::new(folder.path().join("new.json")).unwrap().check().unwrap();
    assert_eq!(names(folder.path()), ["old.json"]);
    assert_eq!(fs::read_to_string(old).unwrap(), "precious");
}

#[test]
fn a_check_names_the_path_that_cannot_be_written() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "folder.json/file", "");
    for name in ["missing/a.json", "folder.json", "folder.json/file/a.json"] {
        let path = folder.path().join(name);
        let error = Target::new(&path).unwrap().check().unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("cannot write {}: ", path.display()))
                && !error.contains(".heddle-"),
            "{error}"
        );
    }
}

#[test]
fn a_write_replaces_the_file_under_its_reader() {
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), "a.json", "old");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    let mut reader = fs::File::open(&path).unwrap();

    Target::new(&path).unwrap().write(&sample()).unwrap();
    let mut seen = String::new();
    reader.read_to_string(&mut seen).unwrap();
    assert_eq!((seen.as_str(), Report::load(&path).unwrap()), ("old", sample()));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(names(folder.path()), ["a.json"]);
}

#[test]
fn a_link_stays_a_link() {
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (write(folder.path(), "kept/a.json", "old"), folder.path().join("a.json"));
    symlink(&real, &link).unwrap();
    Target::new(&link).unwrap().write(&sample()).unwrap();
    assert!(link.is_symlink());
    assert_eq!(Report::load(real).unwrap(), sample());
}

#[test]
fn placeholders_expand() {
    let path = Target::new("%p/100%%p-%x-%t.json").unwrap().path().display().to_string();
    let time = path.strip_prefix(&format!("{}/100%p-%x-", std::process::id())).unwrap();
    assert_eq!(time.replace(|c: char| c.is_ascii_digit(), "0"), "0000-00-00_00-00-00.json");
}
