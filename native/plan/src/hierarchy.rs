//! What is known of other classes. It comes from their class files: loading a class while
//! rewriting another ends in `ClassCircularityError`.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use dashmap::DashMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::classfile::{ClassFile, access, descriptor, is_clone, op};
use crate::facts::Facts;
use crate::meter::{Meter, Share};

/// A class loader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LoaderId(pub u64);

impl LoaderId {
    pub const BOOT: LoaderId = LoaderId(0);
}

/// The loader of the class that is being planned.
pub trait ClassSource {
    /// The class file that it would load for this internal name.
    fn class_file(&self, name: &str) -> Option<Vec<u8>>;
}

pub struct Summary {
    pub name: Box<str>,
    pub parent: Option<Box<str>>,
    pub interfaces: Box<[Box<str>]>,
    pub fields: Box<[Field]>,
    pub is_interface: bool,
    /// Whether its static initializer does anything that the program wrote.
    pub initializes: bool,
    /// Whether initializing a subtype initializes it: a class, or an interface with default methods.
    pub precedes_subtypes: bool,
    pub locks_itself: bool,
    pub declares_clone: bool,
    /// Kept for annotation types only.
    pub annotations: Box<[Box<str>]>,
    /// `None` within if its file cannot be read.
    pub facts: OnceLock<Option<Facts>>,
    methods: Box<[u64]>,
}

pub struct Field {
    pub name: Box<str>,
    pub access: u16,
    pub intends_races: bool,
}

/// `None` for a class whose file was not found.
struct Classes {
    known: DashMap<Box<str>, Option<Arc<Summary>>, FxBuildHasher>,
    share: Share,
}

pub struct Hierarchy {
    jdk_packages: FxHashSet<Box<str>>,
    jdk: Classes,
    meter: Meter,
    loaders: DashMap<LoaderId, Arc<Classes>, FxBuildHasher>,
}

/// The classes as one loader sees them.
pub struct View<'a> {
    hierarchy: &'a Hierarchy,
    own: Arc<Classes>,
    source: &'a dyn ClassSource,
}

impl Classes {
    /// What a shard of a map takes, padded to a cache line or two.
    const SHARD_BYTES: usize = 128;

    fn new(shards: usize, meter: &Meter) -> Classes {
        let known = DashMap::with_hasher_and_shard_amount(FxBuildHasher, shards);
        Classes { known, share: meter.share(size_of::<Classes>() + shards * Self::SHARD_BYTES) }
    }

    fn put(&self, name: &str, summary: Option<Arc<Summary>>) {
        if self.known.insert(name.into(), summary.clone()).flatten().is_none() {
            self.count(name, summary.as_deref());
        }
    }

    fn count(&self, name: &str, summary: Option<&Summary>) {
        self.share.add(name.len() + summary.map_or(0, Summary::bytes));
    }
}

impl Hierarchy {
    pub fn new<'a>(jdk_packages: impl IntoIterator<Item = &'a str>, meter: &Meter) -> Self {
        let jdk_packages = jdk_packages.into_iter().map(Box::from).collect();
        Hierarchy {
            jdk_packages,
            jdk: Classes::new(16, meter),
            meter: meter.clone(),
            loaders: DashMap::default(),
        }
    }

    pub fn is_jdk(&self, class: &str) -> bool {
        class.rsplit_once('/').is_some_and(|(package, _)| self.jdk_packages.contains(package))
    }

    pub fn view<'a>(&'a self, loader: LoaderId, source: &'a dyn ClassSource) -> View<'a> {
        View { hierarchy: self, own: self.classes(loader), source }
    }

    pub fn share(&self, class: &str, from: LoaderId, to: LoaderId) {
        let known = self.classes(from).known.get(class).and_then(|summary| summary.clone());
        if known.is_some() {
            self.classes(to).put(class, known);
        }
    }

    /// Has the classes whose files were not found asked for again.
    pub fn forget_missing(&self, loader: LoaderId) {
        self.classes(loader).known.retain(|_, summary| summary.is_some());
    }

    pub fn forget(&self, loader: LoaderId) {
        self.loaders.remove(&loader);
    }

    fn classes(&self, loader: LoaderId) -> Arc<Classes> {
        let small = || Arc::new(Classes::new(2, &self.meter));
        self.loaders.entry(loader).or_insert_with(small).clone()
    }
}

impl<'a> View<'a> {
    /// The longest chain of supertypes that is followed, in case class files form a cycle.
    const MAX_DEPTH: usize = 256;

    /// The most supertypes that one search visits, since a cycle that forks has endless chains.
    const MAX_STEPS: usize = 1 << 16;

    pub fn is_jdk(&self, class: &str) -> bool {
        self.hierarchy.is_jdk(class)
    }

    pub fn class_file(&self, name: &str) -> Option<Vec<u8>> {
        self.source.class_file(name)
    }

    pub fn learn(&self, class: &ClassFile) {
        self.table(class.name()).put(class.name(), Some(Arc::new(Summary::of(class))));
    }

    /// `None` if the loader has no file for it, as for a class that is generated at run time.
    pub fn get(&self, name: &str) -> Option<Arc<Summary>> {
        let table = self.table(name);
        if let Some(known) = table.known.get(name) {
            return known.clone();
        }
        let bytes = (!name.starts_with('[')).then(|| self.source.class_file(name)).flatten();
        let class = bytes.as_deref().and_then(|bytes| ClassFile::parse(bytes).ok());
        let summary = class.filter(|class| class.name() == name).map(|class| Summary::of(&class));
        let entry = table.known.entry(name.into()).or_insert_with(|| {
            table.count(name, summary.as_ref());
            summary.map(Arc::new)
        });
        entry.clone()
    }

    /// Whether the class or any supertype passes the test.
    pub fn any_supertype(&self, name: &str, mut test: impl FnMut(&str) -> bool) -> bool {
        let mut steps = Self::MAX_STEPS;
        self.search(name, &mut test, Self::MAX_DEPTH, &mut steps)
    }

    /// Whether the file of the class, or of a supertype, cannot be read.
    pub fn is_obscure(&self, name: &str) -> bool {
        !name.starts_with('[') && self.any_supertype(name, |each| self.get(each).is_none())
    }

    /// Whether the class or any superclass passes the test.
    pub fn any_superclass(&self, name: &str, test: impl Fn(&str) -> bool) -> bool {
        test(name) || self.superclasses(name).any(|it| it.parent.as_deref().is_some_and(&test))
    }

    /// The class and its superclasses, as far as their files can be read.
    pub fn superclasses(&self, name: &str) -> impl Iterator<Item = Arc<Summary>> + use<'_, 'a> {
        std::iter::successors(self.get(name), |class| self.get(class.parent.as_ref()?))
            .take(Self::MAX_DEPTH)
    }

    /// False if no object can be an instance of both.
    pub fn may_overlap(&self, one: &str, other: &str) -> bool {
        let may_extend = |class, parent: &str| {
            self.get(parent).is_none_or(|summary| summary.is_interface)
                || self.any_superclass(class, |each| each == parent || self.get(each).is_none())
        };
        may_extend(one, other) || may_extend(other, one)
    }

    /// Whether the class declares or inherits a method with this name and number of parameters.
    pub fn has_method(&self, class: &str, name: &str, descriptor: &str) -> bool {
        self.any_supertype(class, |each| {
            self.get(each).is_some_and(|summary| summary.declares(name, descriptor))
        })
    }

    /// The class that declares a field, and the field's access flags.
    pub fn field(&self, owner: &str, name: &str) -> Option<(Arc<Summary>, u16)> {
        let mut found = None;
        self.any_supertype(owner, |each| {
            found = self.get(each).and_then(|summary| {
                let flags = summary.fields.iter().find(|field| &*field.name == name)?.access;
                Some((summary, flags))
            });
            found.is_some()
        });
        found
    }

    /// Whether initializing the class runs any static initializer of the program's.
    pub fn initializes(&self, name: &str) -> bool {
        self.any_supertype(name, |each| {
            !self.is_jdk(each)
                && self.get(each).is_none_or(|summary| {
                    summary.initializes && (each == name || summary.precedes_subtypes)
                })
        })
    }

    /// Interfaces come before the superclass, as in field resolution.
    fn search(
        &self,
        name: &str,
        test: &mut dyn FnMut(&str) -> bool,
        depth: usize,
        steps: &mut usize,
    ) -> bool {
        *steps = steps.saturating_sub(1);
        test(name)
            || depth > 0
                && *steps > 0
                && self.get(name).is_some_and(|summary| {
                    let mut supertypes = summary.interfaces.iter().chain(&summary.parent);
                    supertypes.any(|each| self.search(each, test, depth - 1, steps))
                })
    }

    fn table(&self, class: &str) -> &Classes {
        if self.is_jdk(class) { &self.hierarchy.jdk } else { &self.own }
    }
}

impl Summary {
    pub fn declares(&self, name: &str, descriptor: &str) -> bool {
        self.methods.contains(&signature(name, descriptor))
    }

    /// Takes the other names to be as long as the class's own.
    fn bytes(&self) -> usize {
        let names = (2 + self.interfaces.len()) * (self.name.len() + size_of::<Box<str>>());
        size_of::<Summary>() + names + 2 * size_of_val(&*self.fields) + size_of_val(&*self.methods)
    }

    pub fn of(class: &ClassFile) -> Summary {
        let is_annotation = class.access & access::ANNOTATION != 0;
        let annotations = if is_annotation { class.annotations(None) } else { Vec::new() };
        let intends_races = class.intends_races(None);
        let (fields, methods) = (class.fields.iter(), class.methods.iter());
        Summary {
            name: class.name().into(),
            parent: class.parent().map(Box::from),
            interfaces: class.interfaces().map(Box::from).collect(),
            fields: fields
                .map(|f| Field {
                    name: class.name_of(f).into(),
                    access: f.access,
                    intends_races: intends_races || class.intends_races(Some(f)),
                })
                .collect(),
            is_interface: class.access & access::INTERFACE != 0,
            initializes: initializes(class),
            precedes_subtypes: class.access & access::INTERFACE == 0
                || methods.clone().any(|method| !method.is(access::ABSTRACT | access::STATIC)),
            declares_clone: methods
                .clone()
                .any(|m| is_clone(class.name_of(m), class.descriptor_of(m))),
            locks_itself: methods.clone().any(|method| class.locks_this(method)),
            annotations: annotations.into_iter().map(Box::from).collect(),
            facts: OnceLock::new(),
            methods: methods.map(|m| signature(class.name_of(m), class.descriptor_of(m))).collect(),
        }
    }
}

/// Not the types of the parameters, which differ between a generic method and its override.
fn signature(name: &str, descriptor: &str) -> u64 {
    FxBuildHasher.hash_one((name, descriptor::parameters(descriptor).count()))
}

/// The compiler's own initializers, for `assert` and for switches over enums, do not count.
fn initializes(class: &ClassFile) -> bool {
    let initializer = class.methods.iter().find(|method| class.name_of(method) == "<clinit>");
    let code = initializer.and_then(|method| class.code(method).ok().flatten());
    class.access & access::SYNTHETIC == 0
        && code.is_some_and(|code| {
            code.instructions.iter().any(|instruction| {
                (instruction.is_call() || instruction.opcode == op::PUTSTATIC)
                    && !matches!(
                        class.pool.member(instruction.argument).name,
                        "$assertionsDisabled" | "desiredAssertionStatus"
                    )
            })
        })
}
