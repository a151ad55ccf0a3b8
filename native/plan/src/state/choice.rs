//! Which fields a class gets.

use heddle_core::action::Kind;

use super::AddedField;
use crate::Planner;
use crate::checks::CONCURRENT;
use crate::classfile::descriptor::OBJECT;
use crate::classfile::{ClassFile, access};
use crate::facts;
use crate::hierarchy::{Summary, View};

/// The last change, the last use and the birth of an object that a built-in relation watches.
const WATCHED: [(&str, &str); 5] =
    [("change", "J"), ("use", "J"), ("changeSite", "I"), ("useSite", "I"), ("origin", "I")];

/// What the probes ask of every thread and every class, whatever the options say.
const ALWAYS_MORE: [&str; 2] = ["java/lang/Thread", "java/lang/Class"];

pub fn fields(planner: &Planner, file: &ClassFile, view: &View, library: bool) -> Vec<AddedField> {
    if file.access & (access::INTERFACE | access::MODULE) != 0 {
        return Vec::new();
    }
    let class = Summary::of(file);
    let mut fields = inheritable(planner, &class, view);
    if !fields.is_empty() {
        let parents = class.parent.iter().flat_map(|parent| view.superclasses(parent));
        for parent in parents.filter(|parent| !planner.given.missed.contains(&parent.name)) {
            let inherited = inheritable(planner, &parent, view);
            fields.retain(|field| !inherited.contains(field));
        }
    }
    if planner.watches_races(&class.name, library) && is_open(planner, &class.name) {
        let own = class.fields.iter().filter(|it| it.access & access::STATIC == 0);
        let names = own.filter(|it| facts::may_race(view, &class, it)).map(|it| &it.name);
        let words = names.flat_map(|name| [format!("w${name}"), format!("r${name}")]);
        let words: Vec<_> = words.map(|name| AddedField::new(&name, "J")).collect();
        let more = (!words.is_empty()).then(|| AddedField::new("more", OBJECT));
        for field in words.into_iter().chain(more) {
            if !fields.contains(&field) {
                fields.push(field);
            }
        }
    }
    if takes_volatiles(planner, &class.name) {
        for own in class.fields.iter().filter(|field| field.access & access::VOLATILE != 0) {
            let is_static = own.access & access::STATIC != 0;
            let field =
                AddedField { is_static, ..AddedField::new(&format!("v${}", own.name), "J") };
            // An obfuscator may give fields of different types one name.
            if fields.iter().all(|other| other.name != field.name) {
                fields.push(field);
            }
        }
    }
    fields
}

/// The fields that the class's instances need, wherever they are declared.
fn inheritable(planner: &Planner, class: &Summary, view: &View) -> Vec<AddedField> {
    let name = &*class.name;
    let mut fields = Vec::new();
    let mut more = ALWAYS_MORE.contains(&name);
    if is_open(planner, name) {
        let monitors = planner.kinds.contains(Kind::Monitors);
        let locks_itself = monitors && class.locks_itself && !planner.is_quiet(name);
        for key in locks_itself.then_some("MONITOR").into_iter().chain(planner.rules.keys_of(name))
        {
            let field = AddedField::new(&format!("k${key}"), "J");
            if !fields.contains(&field) {
                fields.push(field);
            }
        }
        let is_watched = planner.relations.is_watched(name);
        if is_watched {
            fields.extend(WATCHED.map(|(suffix, descriptor)| AddedField::new(suffix, descriptor)));
        }
        more |= planner.checks.check_then_act && CONCURRENT.contains(&name);
        more = more || is_watched || planner.bound.may_bind(class, view);
    }
    fields.extend(more.then(|| AddedField::new("more", OBJECT)));
    fields
}

fn takes_volatiles(planner: &Planner, class: &str) -> bool {
    planner.kinds.contains(Kind::Volatile)
        && is_open(planner, class)
        && !planner.is_quiet(class)
        && !planner.is_modelled(class)
}

fn is_open(planner: &Planner, class: &str) -> bool {
    !planner.rules.is_untouchable(class) && !planner.rules.is_fixed(class)
}
