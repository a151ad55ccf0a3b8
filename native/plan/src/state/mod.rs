//! The fields that are added to a class as it loads, in which the probes keep an object's state.
//!
//! The probes look for them by name and use a side table where there is none, so a missing field
//! is only slower. A class that is loaded can neither gain one nor lose one.

mod bound;
mod choice;
mod splice;

use dashmap::{DashMap, DashSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(crate) use bound::Bound;

use crate::classfile::{ClassFile, access};
use crate::{Class, LoaderId, Planner, Share};

const PREFIX: &str = "heddle$";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddedField {
    name: Box<str>,
    descriptor: &'static str,
    is_static: bool,
}

/// A class's added fields, which stand together in its table of fields.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Added {
    /// How many other fields come first. Another agent may add its own after them.
    position: usize,
    fields: Box<[AddedField]>,
}

type ByClass = FxHashMap<Box<str>, Added>;

/// What loaded classes were given.
#[derive(Default)]
pub(crate) struct Given {
    by_loader: DashMap<LoaderId, (ByClass, Share), FxBuildHasher>,
    /// The classes that were loaded before the agent was shown any.
    missed: DashSet<Box<str>, FxBuildHasher>,
}

impl AddedField {
    const ACCESS: u16 = access::PRIVATE | access::TRANSIENT | access::SYNTHETIC;

    /// `None` if the field is the class's own.
    pub fn recognize(name: &str, descriptor: &str, flags: u16) -> Option<AddedField> {
        let is_added = Self::has_flags(flags) && Self::has_name(name);
        let known = ["J", "I", crate::classfile::descriptor::OBJECT];
        let descriptor = known.into_iter().find(|known| is_added && *known == descriptor)?;
        Some(AddedField { name: name.into(), descriptor, is_static: flags & access::STATIC != 0 })
    }

    pub fn has_flags(flags: u16) -> bool {
        flags & !access::STATIC == Self::ACCESS
    }

    pub fn has_name(name: &str) -> bool {
        name.starts_with(PREFIX)
    }

    fn new(suffix: &str, descriptor: &'static str) -> AddedField {
        AddedField { name: format!("{PREFIX}{suffix}").into(), descriptor, is_static: false }
    }
}

/// From all of a class's fields in their order, each [recognized](AddedField::recognize).
impl FromIterator<Option<AddedField>> for Added {
    fn from_iter<I: IntoIterator<Item = Option<AddedField>>>(fields: I) -> Added {
        let all: Vec<_> = fields.into_iter().collect();
        let position = all.iter().position(Option::is_some).unwrap_or(0);
        Added { position, fields: all.into_iter().flatten().collect() }
    }
}

impl Given {
    pub fn forget(&self, loader: LoaderId) {
        self.by_loader.remove(&loader);
    }
}

impl Planner {
    /// A class that is loaded for the first time, with its fields. `None` leaves it as it is.
    ///
    /// The fields are chosen by the original file, and added to the `rewritten` one.
    pub fn add_fields(&self, class: &Class, rewritten: Option<&[u8]>) -> Option<Vec<u8>> {
        let Class { bytes: original, loader, source, library, .. } = *class;
        let file = ClassFile::parse(original).ok()?;
        let fields = choice::fields(self, &file, &self.hierarchy.view(loader, source), library);
        let added = Added { position: splice::own_fields(&file).count(), fields: fields.into() };
        let (file, bytes) = match rewritten {
            Some(bytes) => (ClassFile::parse(bytes).ok()?, bytes),
            None => (file, original),
        };
        let spliced = splice::with_fields(&file, bytes, &added).ok()?;
        if !added.fields.is_empty() {
            let new = || (ByClass::default(), self.meter.share(0));
            let (classes, share) = &mut *self.given.by_loader.entry(loader).or_insert_with(new);
            let bytes = size_of::<Added>() + file.name().len() + 2 * size_of_val(&*added.fields);
            if classes.insert(file.name().into(), added).is_none() {
                share.add(bytes);
            }
        }
        spliced
    }

    /// The fields of the class that the loader last tried to define under this name.
    pub fn fields_given(&self, class: &str, loader: LoaderId) -> Added {
        let known = self.given.by_loader.get(&loader);
        known.and_then(|classes| classes.0.get(class).cloned()).unwrap_or_default()
    }

    /// Says that a class was loaded unseen, so that its subclasses inherit no field from it.
    pub fn note_missed(&self, class: &str) {
        self.given.missed.insert(class.into());
    }
}

impl Added {
    /// The names and descriptors of the static ones, or of the others.
    pub fn list(&self, statics: bool) -> impl Iterator<Item = (&str, &str)> {
        let fields = self.fields.iter().filter(move |field| field.is_static == statics);
        fields.map(|field| (&*field.name, field.descriptor))
    }

    /// A new version of a loaded class, with exactly these added fields. `None` leaves it as it is.
    pub fn restore(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        splice::with_fields(&ClassFile::parse(bytes).ok()?, bytes, self).ok()?
    }
}
