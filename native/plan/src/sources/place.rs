//! The local places that class loaders name by URL.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

#[derive(Debug, PartialEq)]
pub struct Place {
    /// A folder or a jar.
    pub path: PathBuf,
    /// A folder or a jar inside that jar, or nothing.
    pub inner: String,
}

impl Place {
    /// `None` for what is not on this machine, or of an unknown scheme.
    pub fn at(url: &str) -> Option<Place> {
        let url = url.strip_prefix("jar:").unwrap_or(url);
        let (scheme, rest) = url.strip_suffix("!/").unwrap_or(url).split_once(':')?;
        let separator = match scheme {
            "file" => "!/",
            // Spring Boot's, since 3.2.
            "nested" => "/!",
            _ => return None,
        };
        let (path, inner) = rest.split_once(separator).unwrap_or((rest, ""));
        let inner = percent_decode_str(inner.trim_end_matches('/')).decode_utf8_lossy();
        Some(Place { path: decode(path), inner: inner.into() })
    }

    /// An entry of a manifest's class path.
    pub fn beside(jar: &Path, url: &str) -> Option<Place> {
        Place::at(url).or_else(|| Some(jar.parent()?.join(decode(url)).into()))
    }

    /// The other places of a web application, whose loader keeps its list to itself.
    pub fn siblings(&self) -> Vec<Place> {
        let application = self.path.ancestors().take(3).find(|it| it.ends_with("WEB-INF"));
        let places = |it: &Path| [vec![it.join("classes")], children(&it.join("lib"))].concat();
        application.map(places).into_iter().flatten().map(Place::from).collect()
    }
}

impl From<PathBuf> for Place {
    fn from(path: PathBuf) -> Place {
        Place { path, inner: String::new() }
    }
}

pub fn children(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn decode(path: &str) -> PathBuf {
    OsString::from_vec(percent_decode_str(path).collect()).into()
}
