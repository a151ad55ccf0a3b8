//! Tells the user's own classes from those of libraries, by where they come from.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

/// Where build tools keep what they have downloaded.
const CACHES: [&str; 4] = ["/.m2/", "/.gradle/", "/.ivy2/", "/coursier/"];

pub struct OwnCode {
    /// The jar after `-jar`.
    main_jar: Option<PathBuf>,
    /// Otherwise the internal name of the main class.
    main_class: String,
    /// The URL that it came from, once it has been loaded.
    main_url: std::sync::OnceLock<String>,
}

impl OwnCode {
    pub fn new(command: &str, class_path: &str) -> OwnCode {
        let is_jar = class_path.ends_with(".jar") && command.starts_with(class_path);
        let main = command.split(' ').next().unwrap_or_default();
        OwnCode {
            main_jar: is_jar.then(|| Path::new(class_path).canonicalize().ok()).flatten(),
            main_class: main.rsplit('/').next().unwrap_or(main).replace('.', "/"),
            main_url: Default::default(),
        }
    }

    /// Folders, the main jar, and the jars that a build has just made of its modules.
    pub fn has(&self, url: &str, class: &str) -> bool {
        let path = percent_decode_str(url.trim_end_matches("!/")).decode_utf8_lossy();
        let path = &path[path.find('/').unwrap_or(0)..];
        if !path.ends_with(".jar") {
            return true;
        }
        if class == self.main_class && !CACHES.iter().any(|cache| path.contains(cache)) {
            self.main_url.get_or_init(|| url.to_owned());
        }
        let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
        self.main_jar.as_deref() == Some(Path::new(path))
            || self.main_url.get().is_some_and(|main| main == url)
            || folder.ends_with("/build/libs")
            || folder
                .strip_suffix("/target")
                .is_some_and(|module| Path::new(module).join("pom.xml").is_file())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn own_code_is_told_by_its_place() {
        let module = tempfile::Builder::new().prefix("a b").tempdir().unwrap();
        let url = |name| format!("file:{}/{name}", module.path().display()).replace(' ', "%20");
        let own = OwnCode::new("shop.Main now", "app.jar:lib/x.jar");
        assert!(
            own.has("file:/shop/classes/", "shop/Cart") && !own.has("file:/app.jar", "shop/Cart")
        );
        assert!(own.has("file:/app.jar", "shop/Main") && own.has("file:/app.jar", "shop/Cart"));
        assert!(own.has("file:/cart/build/libs/cart.jar", "shop/Cart"));
        assert!(!own.has("jar:file:/app.jar!/BOOT-INF/lib/x.jar!/", "x/X"));
        assert!(!own.has(&url("target/cart.jar"), "shop/Cart"));

        std::fs::write(module.path().join("pom.xml"), "").unwrap();
        assert!(
            own.has(&url("target/cart.jar"), "shop/Cart")
                && !own.has(&url("target/lib/x.jar"), "x/X")
        );

        let jar = module.path().join("app.jar");
        std::fs::write(&jar, "").unwrap();
        let jar = jar.to_str().unwrap();
        assert!(OwnCode::new(&format!("{jar} now"), jar).has(&url("app.jar"), "shop/Cart"));
    }
}
