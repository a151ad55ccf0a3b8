//! Learns where a loader has its classes from the fields of the JDK's objects. No method is called,
//! since a loader's methods are the program's.

use std::sync::Arc;

use heddle_plan::{ClassPath, LoaderId};

use super::Entrance;
use super::java::{Java, Ref};
use super::peek::Field;

const URL: &str = "Ljava/net/URL;";
const STRING: &str = "Ljava/lang/String;";
const SEARCH_PATH: &str = "Ljdk/internal/loader/URLClassPath;";

static PARENT: Field = Field::new("java/lang/ClassLoader", "parent", "Ljava/lang/ClassLoader;");
static SEARCH_PATHS: [Field; 2] = [
    Field::new("jdk/internal/loader/BuiltinClassLoader", "ucp", SEARCH_PATH),
    Field::new("java/net/URLClassLoader", "ucp", SEARCH_PATH),
];
static URLS: Field =
    Field::new("jdk/internal/loader/URLClassPath", "path", "Ljava/util/ArrayList;");
static ELEMENTS: Field = Field::new("java/util/ArrayList", "elementData", "[Ljava/lang/Object;");
static CODE_SOURCE: Field =
    Field::new("java/security/ProtectionDomain", "codesource", "Ljava/security/CodeSource;");
static LOCATION: Field = Field::new("java/security/CodeSource", "location", URL);
static PROTOCOL: Field = Field::new("java/net/URL", "protocol", STRING);
static FILE: Field = Field::new("java/net/URL", "file", STRING);

/// A class loader, as the planner knows it.
pub struct Loader {
    pub id: LoaderId,
    pub path: Arc<ClassPath>,
}

impl Loader {
    /// For the boot loader this makes no use of JNI.
    pub fn of(entrance: &Entrance, java: &Java, loader: Ref) -> Loader {
        let id = entrance.loaders.id(java, loader);
        let parent = || {
            java.scoped(4, || {
                Loader::of(entrance, java, PARENT.of(java, loader).unwrap_or(Ref::NULL))
            })
        };
        let path = entrance.sources.of(id, || parent().path);
        if id != LoaderId::BOOT {
            let known = path.listed();
            let urls = java.scoped(16, || listed(java, loader, known)).unwrap_or_default();
            if !urls.is_empty() && path.add_listed(known, &urls) {
                entrance.planner.look_again(id);
            }
        }
        Loader { id, path }
    }

    /// Notes where one of its classes came from, since more are likely to be there.
    pub fn add(&self, entrance: &Entrance, url: &str, class: &str) {
        if self.path.add_origin(url, class) {
            entrance.planner.look_again(self.id);
        }
    }
}

/// The URL from which the classes of a protection domain come.
pub fn location(java: &Java, domain: Ref) -> Option<String> {
    domain.non_null()?;
    java.scoped(16, || spell(java, LOCATION.of(java, CODE_SOURCE.of(java, domain)?)?))
}

/// The URLs after the first `known`. The list only grows, so a race can at worst hide the newest.
fn listed(java: &Java, loader: Ref, known: usize) -> Option<Vec<String>> {
    let search_path = SEARCH_PATHS.iter().find_map(|field| field.of(java, loader))?;
    let elements = ELEMENTS.of(java, URLS.of(java, search_path)?)?;
    // SAFETY: it is an `Object[]`, and each index is below its length.
    let (length, element) = unsafe {
        let element = |at| Ref(java.jni.get_object_array_element(elements.0, at as i32));
        (java.jni.get_array_length(elements.0) as usize, element)
    };
    Some((known..length).map_while(|at| java.scoped(16, || spell(java, element(at)))).collect())
}

fn spell(java: &Java, url: Ref) -> Option<String> {
    // SAFETY: both fields hold strings.
    let text = |field: &Field| field.of(java, url).map(|it| unsafe { java.read_string(it) });
    Some(format!("{}:{}", text(&PROTOCOL)?, text(&FILE).unwrap_or_default()))
}
