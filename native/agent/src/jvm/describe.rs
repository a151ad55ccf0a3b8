//! What probes need to know of a loaded class. JVMTI tells it without loading any other.

use heddle_plan::classfile::{access, descriptor};
use heddle_plan::{AddedField, Lineage, Planner};
use heddle_plan::{CONCURRENT, relations};
use rustc_hash::FxHashSet;

use super::Entrance;
use super::java::{Java, Ref};
use super::stacks::binary_name;
use crate::native::{CLASS_CONCURRENT, CLASS_ID, CLASS_QUIET, CLASS_RELATION, CLASS_TESTS};

/// Room for the references to a class's supertypes.
const REFERENCES: usize = 512;

/// The fields of the JDK's collections that lead only where others do.
const BACK_LINKS: [&str; 10] =
    ["prev", "before", "after", "parent", "head", "tail", "last", "keySet", "values", "entrySet"];

struct Ancestry<'a> {
    java: &'a Java,
    /// The class and its superclasses, with their binary names.
    chain: Vec<(Ref, String)>,
    interfaces: FxHashSet<String>,
}

/// The array that `Native.describe` returns.
pub fn class(java: &Java, entrance: &Entrance, class: Ref) -> Vec<i64> {
    java.scoped(REFERENCES, || {
        let (planner, loader) =
            (&entrance.planner, entrance.loaders.id(java, java.loader_of(class)));
        let ancestry = Ancestry::of(java, class);
        let name = java.class_name(class);
        let mut facts = vec![0; CLASS_TESTS];
        // A hidden class's name ends in its address, which would make each one a new name to keep.
        let shown = binary_name(name.split('.').next().unwrap_or(&name));
        facts[CLASS_ID] = planner.sites.class(loader, &shown).0.into();
        facts[CLASS_QUIET] = is_quiet(planner, &name, &ancestry).into();
        let names = ancestry.chain.iter().map(|(_, name)| name).chain(&ancestry.interfaces);
        let names: Vec<_> = names.map(|name| name.replace('.', "/")).collect();
        let relation = planner.relations.spec_of(names.iter().map(String::as_str));
        facts[CLASS_RELATION] = relation.map_or(-1, |index| index as i64);
        facts[CLASS_CONCURRENT] =
            names.iter().any(|name| CONCURRENT.contains(&name.as_str())).into();
        facts.extend(planner.type_tests().results(&ancestry).into_iter().map(u64::cast_signed));
        facts
    })
}

/// `None` unless this very class declares the field.
pub fn field_modifiers(java: &Java, class: Ref, name: &str) -> Option<i32> {
    // SAFETY: `class` is valid, and the ids are its own.
    unsafe {
        let is_named =
            |field: &_| java.jvmti.get_field_name(class.0, *field).is_ok_and(|it| it.0 == name);
        let field = java.jvmti.get_class_fields(class.0).ok()?.into_iter().find(is_named)?;
        java.jvmti.get_field_modifiers(class.0, field).ok()
    }
}

/// For `Native.partFields`. Of the JDK's classes, only the plain collections have parts.
pub fn part_fields(java: &Java, planner: &Planner, class: Ref) -> String {
    let name = java.class_name(class);
    let in_jdk = planner.is_jdk(&name);
    if in_jdk && name.rsplit_once('/').is_none_or(|(package, _)| package != "java/util") {
        return String::new();
    }
    let fields = declared_fields(java, class);
    let is_part = |(name, ty, flags): &&(String, String, u16)| {
        flags & access::STATIC == 0
            && (ty.ends_with(';') || ty.starts_with('[') && planner.checks.data_race)
            && !ty.ends_with("Ljava/lang/String;")
            && !AddedField::has_name(name)
            && !(in_jdk && BACK_LINKS.contains(&name.as_str()))
            // A field is looked up by its name alone.
            && fields.iter().filter(|other| other.0 == *name).count() == 1
    };
    fields.iter().filter(is_part).flat_map(|(name, ..)| [name, ";"]).collect()
}

/// For `Native.instanceFields`.
pub fn instance_fields(java: &Java, class: Ref) -> String {
    let own = declared_fields(java, class).into_iter().filter(|it| it.2 & access::STATIC == 0);
    own.fold(";".to_owned(), |list, (name, ty, _)| format!("{list}{}{name};", &ty[..1]))
}

/// For `Native.overrides`.
pub fn overrides(java: &Java, planner: &Planner, class: Ref) -> Vec<i32> {
    java.scoped(REFERENCES, || {
        let ancestry = Ancestry::of(java, class);
        let is_known = |name: String| planner.is_jdk(&name) || planner.relations.is_watched(&name);
        let own = ancestry.chain.iter().take_while(|(_, name)| !is_known(name.replace('.', "/")));
        let (own, known) = ancestry.chain.split_at(own.count());
        let all = ancestry
            .methods(own, 0)
            .into_iter()
            .chain(ancestry.methods(known, access::SYNCHRONIZED));
        all.map(|(name, ty)| relations::selector(&name, descriptor::parameters(&ty).count()))
            .collect()
    })
}

pub fn call_of(
    java: &Java,
    planner: &Planner,
    class: Ref,
    name: &str,
    arity: usize,
) -> Option<i32> {
    java.scoped(REFERENCES, || {
        planner.relations.call_by_name(&Ancestry::of(java, class), name, arity)
    })
}

/// The names, descriptors and flags.
fn declared_fields(java: &Java, class: Ref) -> Vec<(String, String, u16)> {
    // SAFETY: `class` is valid, and the ids are its own.
    unsafe {
        let describe = |field| {
            let (name, ty, _) = java.jvmti.get_field_name(class.0, field).ok()?;
            Some((name, ty, java.jvmti.get_field_modifiers(class.0, field).ok()? as u16))
        };
        let all = java.jvmti.get_class_fields(class.0).unwrap_or_default();
        all.into_iter().filter_map(describe).collect()
    }
}

/// Whether a `VarHandle` access to an instance is the JDK's or a framework's own business.
fn is_quiet(planner: &Planner, name: &str, ancestry: &Ancestry) -> bool {
    let is_machinery =
        |name: &str| name.starts_with("java/util/concurrent/") && planner.is_quiet(name);
    match name.strip_prefix("[L") {
        Some(element) => is_machinery(element.trim_end_matches(';')),
        None => {
            let mut inherited = ancestry.chain.iter().map(|(_, name)| name.replace('.', "/"));
            planner.is_quiet(name) || inherited.any(|it| planner.is_modelled(&it))
        }
    }
}

impl<'a> Ancestry<'a> {
    fn of(java: &'a Java, class: Ref) -> Self {
        // SAFETY: every reference here is a valid class.
        let parent = |class: &Ref| unsafe { java.jni.get_superclass(class.0) }.map(Ref);
        let named = |class| (class, binary_name(&java.class_name(class)));
        let chain: Vec<_> = std::iter::successors(Some(class), parent).map(named).collect();
        let mut interfaces = FxHashSet::default();
        let mut pending: Vec<_> = chain.iter().map(|(class, _)| *class).collect();
        while let Some(class) = pending.pop() {
            // SAFETY: as above.
            let direct =
                unsafe { java.jvmti.get_implemented_interfaces(class.0) }.unwrap_or_default();
            pending
                .extend(direct.into_iter().map(Ref).filter(|&it| interfaces.insert(named(it).1)));
        }
        Ancestry { java, chain, interfaces }
    }

    /// The names and descriptors of the public instance methods that the classes declare with these flags.
    fn methods(&self, classes: &[(Ref, String)], wanted: u16) -> FxHashSet<(String, String)> {
        let jvmti = &self.java.jvmti;
        // SAFETY: the classes are valid, and the ids are their own.
        unsafe {
            let is_public = |method: &_| {
                let flags = jvmti.get_method_modifiers(*method).unwrap_or(0) as u16;
                flags & (access::PUBLIC | access::STATIC | wanted) == access::PUBLIC | wanted
            };
            let methods = classes
                .iter()
                .flat_map(|(class, _)| jvmti.get_class_methods(class.0).unwrap_or_default());
            let named =
                methods.filter(is_public).filter_map(|method| jvmti.get_method_name(method).ok());
            named
                .filter(|it| it.0 != "<init>")
                .map(|(name, descriptor, _)| (name, descriptor))
                .collect()
        }
    }
}

impl Lineage for Ancestry<'_> {
    fn instance_of(&self, class: &str) -> bool {
        self.interfaces.contains(class) || self.chain.iter().any(|(_, name)| name == class)
    }

    fn is(&self, class: &str) -> bool {
        self.chain.iter().position(|(_, name)| name == class).is_some_and(|at| {
            let (below, rest) = self.chain.split_at(at);
            below.is_empty() || self.methods(below, 0).is_disjoint(&self.methods(rest, 0))
        })
    }
}
