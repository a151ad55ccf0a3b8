//! Gives classes their added fields. This calls no Java code, so it works from the JVM's first class.

use std::env;

use heddle_plan::classfile;
use heddle_plan::{Added, AddedField, Class};

use super::Entrance;
use super::class_paths::Loader;
use super::java::{Java, Ref};
use super::loading::Arrival;
use super::{hiding, last_word, sharing};

/// From when on classes get fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Since {
    FirstClass,
    /// The early class hook would switch off the class data sharing that the user asked for.
    Init,
    /// For tests of the probes' side table, and in a JVM that would show the fields.
    Never,
}

impl Since {
    pub fn choose() -> Since {
        match () {
            () if env::var_os("HEDDLE_FIELDS").is_some_and(|value| value == "off") => Since::Never,
            () if !hiding::prepare() => Since::Never,
            () if sharing::is_asked_for() => Since::Init,
            () => Since::FirstClass,
        }
    }
}

/// The class, which may have been `rewritten`, with its fields. `None` if that adds nothing.
pub fn add(
    entrance: &Entrance,
    java: &Java,
    class: &Arrival,
    rewritten: Option<&[u8]>,
    (loader, library): (&Loader, bool),
) -> Option<Vec<u8>> {
    match class.replaces(java) {
        _ if entrance.fields == Since::Never => None,
        Some(_) if last_word::claim(java) => None,
        Some(loaded) => restore(entrance, java, loaded, rewritten.unwrap_or(class.bytes)),
        None => {
            let (bytes, source) = (class.bytes, &*loader.path);
            let class = Class { bytes, loader: loader.id, source, library, written_at: None };
            entrance.planner.add_fields(&class, rewritten)
        }
    }
}

/// A new version of a loaded class, which the JVM refuses unless it has the same fields.
pub fn restore(entrance: &Entrance, java: &Java, class: Ref, bytes: &[u8]) -> Option<Vec<u8>> {
    of(entrance, java, class).restore(bytes)
}

/// For `Native.addedFields`.
pub fn list(entrance: &Entrance, java: &Java, class: Ref, statics: bool) -> String {
    let added = of(entrance, java, class);
    added.list(statics).map(|(name, ty)| format!("{}{name};", &ty[..1])).collect()
}

/// Whether this very class has a method that overrides `Object.clone`.
pub fn declares_clone(java: &Java, class: Ref) -> bool {
    // SAFETY: `class` is valid, and the methods are its own.
    unsafe {
        java.jvmti.get_class_methods(class.0).unwrap_or_default().into_iter().any(|method| {
            let (name, descriptor, _) = java.jvmti.get_method_name(method).unwrap_or_default();
            classfile::is_clone(&name, &descriptor)
        })
    }
}

fn of(entrance: &Entrance, java: &Java, class: Ref) -> Added {
    declared(java, class).unwrap_or_else(|| {
        let loader = entrance.loaders.id(java, java.loader_of(class));
        entrance.planner.fields_given(&java.class_name(class), loader)
    })
}

/// `None` until the class is linked.
fn declared(java: &Java, class: Ref) -> Option<Added> {
    // SAFETY: `class` is valid, and the fields are its own.
    unsafe {
        let recognize = |field| {
            let (name, descriptor, _) = java.jvmti.get_field_name(class.0, field).ok()?;
            let flags = java.jvmti.get_field_modifiers(class.0, field).ok()?;
            AddedField::recognize(&name, &descriptor, flags as u16)
        };
        Some(java.jvmti.get_class_fields(class.0).ok()?.into_iter().map(recognize).collect())
    }
}
