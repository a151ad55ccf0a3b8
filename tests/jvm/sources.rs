//! Finding class files without asking a loader.

use std::fs;
use std::io::{Cursor, Write};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use heddle_options::Options;
use heddle_plan::classfile::ClassFile;
use heddle_plan::{ClassPath, ClassSource, Image, LoaderId, Planner, Sources};
use zip::CompressionMethod::{Deflated, Stored};
use zip::write::SimpleFileOptions;

use crate::support::{Jdk, jdks};

const MANIFEST: &str = "META-INF/MANIFEST.MF";

#[test]
fn an_image_is_read_however_it_was_compressed() {
    // Only the oldest JDK is sure to have the modules that `jlink` needs.
    let jdk = &jdks()[0];
    let plain = Image::open(&jdk.home).unwrap();
    let file = plain.class_file("java/util/HashMap").unwrap();
    assert_eq!(ClassFile::parse(&file).unwrap().name(), "java/util/HashMap");
    assert_eq!(plain.class_file("java/util/Absent"), None);
    for level in ["1", "2"] {
        let folder = tempfile::tempdir().unwrap();
        let home = folder.path().join("linked");
        let mut jlink = Command::new(jdk.tool("jlink"));
        jlink.args(["-J-XX:TieredStopAtLevel=1", "--add-modules=java.base", "--output"]).arg(&home);
        jlink.arg(format!("--compress={level}:filter=**/java/util/Hash*.class"));
        assert!(jlink.output().unwrap().status.success());
        assert!(Image::open(&home).unwrap().class_file("java/util/HashMap") == Some(file.clone()));
    }
}

#[test]
fn classes_are_found_wherever_a_url_puts_them() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().display();
    let inner = jar(&[("a/A.class", b"nested")]);
    let fat = jar(&[("BOOT-INF/classes/a/A.class", b"inside"), ("BOOT-INF/lib/x.jar", &inner)]);
    let releases = [("a/A.class", &b"base"[..]), ("META-INF/versions/11/a/A.class", b"eleven")];
    let newer = [
        ("META-INF/versions/99/a/A.class", &b"future"[..]),
        (MANIFEST, b"Multi-Release: true\r\n"),
    ];
    for (name, bytes) in [
        ("two words/a/A.class", b"folder".to_vec()),
        ("fat.jar", [&b"#!/bin/sh\n"[..], &fat].concat()),
        ("single.jar", jar(&releases)),
        ("multi.jar", jar(&[releases, newer].concat())),
        ("booter.jar", jar(&[(MANIFEST, b"Class-Path: booter.jar two%20w\r\n ords/\r\n\r\n")])),
        ("WEB-INF/lib/x.jar", inner.clone()),
    ] {
        write(&folder.path().join(name), &bytes);
    }
    for (url, expected) in [
        (format!("file:{root}/two%20words/"), "folder"),
        (format!("file:{root}/single.jar"), "base"),
        (format!("jar:file:{root}/multi.jar!/"), "eleven"),
        (format!("file:{root}/booter.jar"), "folder"),
        (format!("jar:file:{root}/fat.jar!/BOOT-INF/classes!/"), "inside"),
        (format!("jar:file:{root}/fat.jar!/BOOT-INF/lib/x.jar!/"), "nested"),
        (format!("jar:nested:{root}/fat.jar/!BOOT-INF/classes/!/"), "inside"),
        (format!("jar:nested:{root}/fat.jar/!BOOT-INF/lib/x.jar!/"), "nested"),
        (format!("file:{root}/WEB-INF/classes/"), "nested"),
    ] {
        let path = loader(&sources(&jdks()[0]), 1, &url);
        assert_eq!(path.class_file("a/A").as_deref(), Some(expected.as_bytes()), "{url}");
        assert_eq!(path.class_file("a/B"), None, "{url}");
    }
}

#[test]
fn a_file_that_may_not_be_the_one_loaded_is_not_used() {
    let (folder, sources) = (tempfile::tempdir().unwrap(), sources(&jdks()[0]));
    let [parent, child] = ["parent.jar", "child.jar"].map(|name| folder.path().join(name));
    write(&parent, &jar(&[("Same.class", b"same"), ("Differs.class", b"old")]));
    write(&child, &jar(&[("Same.class", b"same"), ("Differs.class", b"new"), ("Own.class", b"1")]));
    sources.append_to_boot([parent]);
    let url = format!("file:{}", child.display());
    let path = loader(&sources, 1, &url);
    assert_eq!(path.class_file("Same").unwrap(), b"same");
    assert_eq!(path.class_file("Differs"), None);

    write(&child, &jar(&[("Own.class", b"2")]));
    assert_eq!(path.class_file("Own"), None);
    assert_eq!(loader(&sources, 2, &url).class_file("Own").unwrap(), b"2");
}

#[test]
fn no_damaged_jar_panics() {
    let (folder, sources) = (tempfile::tempdir().unwrap(), sources(&jdks()[0]));
    let whole = jar(&[(MANIFEST, b"Class-Path: x\n"), ("A.class", b"class")]);
    let found = (0..whole.len()).filter(|&at| {
        let (mut bytes, path) = (whole.clone(), folder.path().join(format!("{at}.jar")));
        bytes[at] = !bytes[at];
        write(&path, &bytes);
        loader(&sources, at as u64 + 1, &format!("file:{}", path.display()))
            .class_file("A")
            .is_some()
    });
    assert!((1..whole.len()).contains(&found.count()));
}

fn sources(jdk: &Jdk) -> Sources {
    let planner = Planner::new(&Options::default(), &[], []).unwrap();
    Sources::new(Image::open(&jdk.home).unwrap(), jdk.major, &planner)
}

fn loader(sources: &Sources, id: u64, url: &str) -> Arc<ClassPath> {
    let path = sources.of(LoaderId(id), || sources.of(LoaderId::BOOT, || unreachable!()));
    assert!(path.add(url));
    path
}

fn jar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut jar = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        let method = if name.ends_with(".jar") { Stored } else { Deflated };
        jar.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        jar.write_all(bytes).unwrap();
    }
    jar.finish().unwrap().into_inner()
}

fn write(path: &Path, bytes: &[u8]) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, bytes).unwrap();
}
