use std::fs;

use heddle_spec::{BUILT_INS, Error, Origin, Spec, load};
use tempfile::TempDir;

use crate::reading::FORMAT_1;

const PLAIN: &[u8] = b"dependent = [['a', 'a']]\n[events.a]";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Folder {
        let folder = TempDir::new().unwrap();
        files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
        Folder(folder)
    }

    fn load(&self, names: &[&str]) -> Result<Vec<Spec>, Error> {
        load(
            &names
                .iter()
                .map(|name| self.0.path().join(name).display().to_string())
                .collect::<Vec<_>>(),
        )
    }
}

fn names(specs: Result<Vec<Spec>, Error>) -> Vec<String> {
    specs.unwrap().into_iter().map(|spec| spec.property.name).collect()
}

#[track_caller]
fn assert_fails(specs: Result<Vec<Spec>, Error>, expected: &str) {
    let message = specs.unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn no_argument_means_the_default_checks() {
    let defaults: Vec<_> = BUILT_INS
        .iter()
        .filter(|it| it.folder == heddle_spec::Folder::Default)
        .map(|it| it.name)
        .collect();
    assert_eq!(names(load(&[])), defaults);
    assert_eq!(names(load(&["thread-safety".into(), "shared-map".into()])), defaults);
    assert_eq!(load(&["has-next".into()]).unwrap()[0].origin, Origin::BuiltIn);
}

#[test]
fn a_folder_gives_its_specs_by_name_and_each_once() {
    let folder = Folder::with(&[
        ("b.toml", PLAIN),
        ("a.TOML", PLAIN),
        ("._a.toml", b"\0"),
        ("notes.txt", b"?"),
    ]);
    assert_eq!(names(folder.load(&["", "./b.toml"])), ["a", "b"]);
    assert_fails(Folder::with(&[]).load(&[""]), "holds no `.toml` file");
}

#[test]
fn two_specs_cannot_share_a_name() {
    let folder = Folder::with(&[("orders.toml", PLAIN), ("other.toml", FORMAT_1.as_bytes())]);
    assert_fails(folder.load(&[""]), "two different specs have this name");
}

#[test]
fn a_near_miss_gets_a_suggestion() {
    assert_fails(load(&["hasnext".into()]), "did you mean the built-in `has-next`?");
    let folder = Folder::with(&[("cart.toml", PLAIN)]);
    assert_fails(folder.load(&["crat.toml"]), "cart.toml`?");
    assert_fails(folder.load(&["cart"]), "cart.toml`?");
}

#[test]
fn every_encoding_gives_the_same_spec() {
    let read = |bytes: &[u8]| {
        let spec = Folder::with(&[("a.toml", bytes)]).load(&["a.toml"]).unwrap().remove(0);
        Spec { origin: Origin::Text, ..spec }
    };
    let clean = Spec::parse("a", FORMAT_1).unwrap();
    for text in [FORMAT_1.to_owned(), format!("\u{feff}{FORMAT_1}"), FORMAT_1.replace('\n', "\r\n")]
    {
        assert_eq!(read(text.as_bytes()), clean);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(read(&text.encode_utf16().flat_map(order).collect::<Vec<_>>()), clean);
        }
    }
}

#[test]
fn other_bytes_are_refused_by_their_line() {
    let folder =
        Folder::with(&[("latin.toml", b"\n# gr\xfcn\n"), ("huge.toml", &[b'#'; (1 << 20) + 1])]);
    assert_fails(
        folder.load(&["latin.toml"]),
        "latin.toml:2: this line is neither UTF-8 nor UTF-16",
    );
    assert_fails(folder.load(&["huge.toml"]), "at most 1 MiB");
}
