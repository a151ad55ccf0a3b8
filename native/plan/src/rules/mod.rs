//! What is known about particular classes: the tables in `rules/`, whose README gives their syntax.

mod glob;
mod hooks;
mod parse;
mod term;

use std::sync::atomic::{AtomicU32, Ordering};

use heddle_core::action::Kind;
use heddle_options::Kinds;

pub use glob::{Members, Word};
pub use hooks::Hook;
pub use term::{Statement, Term, Test};

use crate::Result;
use crate::checks::Checks;
use crate::hierarchy::View;
use crate::plan::Point;

const FILES: &[(&str, &str)] = &[
    ("api", include_str!("../../rules/api.rules")),
    ("housekeeping", include_str!("../../rules/housekeeping.rules")),
    ("threads", include_str!("../../rules/threads.rules")),
    ("volatile", include_str!("../../rules/volatile.rules")),
    ("locks", include_str!("../../rules/locks.rules")),
    ("collections", include_str!("../../rules/collections.rules")),
    ("tasks", include_str!("../../rules/tasks.rules")),
    ("sockets", include_str!("../../rules/sockets.rules")),
    ("checks", include_str!("../../rules/checks.rules")),
    ("state", include_str!("../../rules/state.rules")),
];

#[derive(Default)]
pub struct Rules {
    groups: Vec<Group>,
    quiet: glob::Names,
    modelled: glob::Names,
    untouchable: glob::Names,
    fixed: glob::Names,
    nesting: glob::Names,
    /// Classes, and the names of the keys for which they get a field.
    state: Vec<(glob::Names, Vec<&'static str>)>,
}

struct Group {
    /// The file and the line.
    origin: String,
    classes: Classes,
    rows: Vec<Row>,
}

enum Classes {
    Named(glob::Names),
    /// Every class outside the JDK, and those behind its method references.
    Program,
    /// Those of them that extend one of these.
    Extending(glob::Names),
    /// Those of them that have a finalizer of the program's.
    Finalizable,
}

pub struct Row {
    /// The file and the line.
    pub origin: String,
    /// `None` for housekeeping, which cannot be switched off.
    pub kind: Option<Kind>,
    pub methods: Members,
    pub place: Place,
    pub effect: Effect,
    /// A bit for each of its probes that has found a place.
    used: AtomicU32,
}

pub enum Place {
    Method,
    Call(Members),
    Get(Members),
    Set(Members),
    /// Of an element of an array of references.
    Load,
    Store,
}

pub enum Effect {
    Probes {
        points: &'static [Point],
        test: Option<Test>,
        statements: Vec<Statement>,
    },
    Mute,
    Blind,
    /// Takes the volatile accesses of a method in a quiet class.
    Accesses,
}

impl Place {
    pub fn members(&self) -> Option<&Members> {
        match self {
            Place::Call(members) | Place::Get(members) | Place::Set(members) => Some(members),
            Place::Method | Place::Load | Place::Store => None,
        }
    }
}

impl Row {
    pub fn note_use(&self) {
        self.note_use_of(0);
    }

    pub fn note_use_of(&self, probe: usize) {
        self.used.fetch_or(1 << probe, Ordering::Relaxed);
    }

    fn is_used(&self) -> bool {
        let probes = match &self.effect {
            Effect::Probes { statements, .. } => statements.len(),
            Effect::Mute | Effect::Blind | Effect::Accesses => 1,
        };
        self.used.load(Ordering::Relaxed).count_ones() as usize == probes
    }
}

impl Group {
    fn names(&self) -> Option<&glob::Names> {
        match &self.classes {
            Classes::Named(names) => Some(names),
            Classes::Program | Classes::Extending(_) | Classes::Finalizable => None,
        }
    }
}

impl Rules {
    /// The rows for these kinds and checks.
    pub fn built_in(kinds: Kinds, checks: Checks) -> Result<Rules> {
        let mut rules = Rules::default();
        for &(name, text) in FILES {
            parse::file(&mut rules, name, text, (kinds, checks))?;
        }
        rules.groups.retain(|group| !group.rows.is_empty());
        Ok(rules)
    }

    /// The origins of the rows with a probe that has found no place so far.
    pub fn unused(&self) -> impl Iterator<Item = &str> {
        let rows = self.groups.iter().flat_map(|group| &group.rows);
        rows.filter(|row| !row.is_used()).map(|row| row.origin.as_str())
    }

    pub fn is_quiet(&self, class: &str) -> bool {
        self.quiet.contains(class)
    }

    pub fn is_modelled(&self, class: &str) -> bool {
        self.modelled.contains(class)
    }

    /// Whether the probes themselves run the class's code, so that it must have none.
    pub fn is_untouchable(&self, class: &str) -> bool {
        self.untouchable.contains(class)
    }

    /// Whether the class must keep its layout.
    pub fn is_fixed(&self, class: &str) -> bool {
        self.fixed.contains(class)
    }

    /// Whether `deadlock` takes the monitors in this class of the JDK.
    pub fn nests(&self, class: &str) -> bool {
        self.nesting.contains(class)
    }

    /// The names of the keys for which the class gets a field.
    pub fn keys_of(&self, class: &str) -> impl Iterator<Item = &'static str> {
        let lines = self.state.iter().filter(|(classes, _)| classes.contains(class));
        lines.flat_map(|(_, keys)| keys.iter().copied())
    }

    /// Whether rows are written for the class by name.
    pub fn names(&self, class: &str) -> bool {
        self.groups.iter().filter_map(Group::names).any(|names| names.contains(class))
    }

    /// The beginnings of the names of the packages that have rows.
    pub fn packages(&self) -> impl Iterator<Item = &str> {
        let words = self.groups.iter().filter_map(Group::names).flat_map(glob::Names::words);
        words.filter_map(|word| Some(word.text.split('*').next()?.rsplit_once('/')?.0))
    }

    /// Says that a class of the JDK has been planned.
    pub fn note_class(&self, class: &str) {
        let lists = self.groups.iter().filter_map(Group::names);
        lists.filter_map(|names| names.find(class)).for_each(Word::note_use);
    }

    pub fn rows_for_reference(&self) -> Vec<&Row> {
        let groups = self.groups.iter().filter(|group| matches!(group.classes, Classes::Program));
        groups.flat_map(|group| &group.rows).collect()
    }

    pub fn rows_for(&self, class: &str, view: &View) -> Vec<&Row> {
        let finalizes = |each: &str| {
            !view.is_jdk(each) && view.get(each).is_some_and(|it| it.declares("finalize", "()V"))
        };
        let applies = |group: &&Group| match &group.classes {
            Classes::Named(names) => names.contains(class),
            _ if view.is_jdk(class) => false,
            Classes::Program => true,
            Classes::Extending(names) => view.any_superclass(class, |each| names.contains(each)),
            Classes::Finalizable => view.any_superclass(class, finalizes),
        };
        self.groups.iter().filter(applies).flat_map(|group| &group.rows).collect()
    }
}
