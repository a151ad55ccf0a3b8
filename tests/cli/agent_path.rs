//! Where an installed `heddle` puts its library.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Output, Sandbox};

/// The executable alone, as `cargo install` leaves it.
struct Installed(Sandbox);

impl Installed {
    fn new() -> Installed {
        let sandbox = Sandbox::new();
        // A copy made by this process could still be open for writing in another test's child.
        let mut copy = Command::new("cp");
        Output::of(copy.arg(env!("CARGO_BIN_EXE_heddle")).arg(sandbox.path("heddle"))).exits(0);
        set_mode(&sandbox.path(""), 0o700);
        Installed(sandbox)
    }

    fn ask(&self) -> Output {
        let mut command = Command::new(self.0.path("heddle"));
        command.env("XDG_CACHE_HOME", self.0.path("cache")).env("TMPDIR", self.0.path("tmp"));
        Output::of(command.arg("agent-path"))
    }

    #[track_caller]
    fn assert_uses(&self, place: &str) -> PathBuf {
        let path = PathBuf::from(self.ask().exits(0).stdout.trim_end());
        assert!(path.starts_with(self.0.path("").canonicalize().unwrap().join(place)), "{path:?}");
        let linked = Path::new(env!("HEDDLE_LIBRARY"));
        assert!(fs::read(&path).unwrap() == fs::read(linked).unwrap(), "not this build's library");
        path
    }
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

#[test]
fn first_runs_at_the_same_time_all_get_the_whole_library() {
    let installed = Installed::new();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| installed.assert_uses("cache/heddle"));
        }
    });
    let mode = installed.0.path("cache/heddle").metadata().unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o700);
}

#[test]
fn a_damaged_loose_or_linked_copy_is_replaced() {
    let installed = Installed::new();
    let path = installed.assert_uses("cache");
    set_mode(&path, 0o700);
    fs::write(&path, "damaged").unwrap();
    installed.assert_uses("cache");

    set_mode(&path, 0o666);
    installed.assert_uses("cache");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o022, 0);

    fs::rename(&path, installed.0.path("elsewhere")).unwrap();
    symlink(installed.0.path("elsewhere"), &path).unwrap();
    assert!(!installed.assert_uses("cache").is_symlink());
}

#[test]
fn a_place_that_others_could_change_is_passed_over() {
    let installed = Installed::new();
    let (cache, own) = (installed.0.path("cache"), installed.0.path("cache/heddle"));
    installed.assert_uses("cache");
    set_mode(&cache, 0o777);
    installed.assert_uses("tmp");
    set_mode(&cache, 0o1777);
    installed.assert_uses("cache");
    set_mode(&own, 0o770);
    installed.assert_uses("tmp");

    set_mode(&own, 0o700);
    fs::rename(&own, installed.0.path("elsewhere")).unwrap();
    symlink(installed.0.path("elsewhere"), &own).unwrap();
    set_mode(&installed.0.path("tmp"), 0o777);
    installed.ask().exits(2).says("no safe place").says("it is a link").says("can write to it");
}

#[test]
fn a_library_beside_the_executable_is_preferred_if_it_is_this_builds() {
    let installed = Installed::new();
    let beside = installed.0.path("libheddle.so");
    fs::copy(installed.assert_uses("cache"), &beside).unwrap();
    installed.assert_uses("libheddle.so");
    set_mode(&beside, 0o666);
    installed.assert_uses("cache");
    set_mode(&beside, 0o644);
    fs::write(&beside, "an older version").unwrap();
    installed.assert_uses("cache");
}
